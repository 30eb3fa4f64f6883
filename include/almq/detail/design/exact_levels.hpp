// The best levels for data under each built-in loss, with pins and on the multiples of a step.
#pragma once

#include <algorithm>
#include <cstddef>
#include <iterator>
#include <vector>

#include <almq/detail/cost/objective.hpp>
#include <almq/detail/data/level_request.hpp>
#include <almq/detail/data/point_mass.hpp>
#include <almq/detail/data/regroup.hpp>
#include <almq/detail/partition/linear_cells.hpp>
#include <almq/detail/partition/median_cells.hpp>
#include <almq/detail/partition/partition.hpp>
#include <almq/detail/partition/squared_cells.hpp>
#include <almq/detail/path/search.hpp>

namespace almq::detail {

template <CellModel Cells>
std::vector<double> levels_by(Mapping mapping, const DataSummary& data,
                              const LevelRequest& request) {
  return partition_levels(mapping, data.atoms(mapping), request.count, request.pins,
                          [](const ScaledAtoms& atoms) { return Cells{{atoms}}; });
}

/// Values that round outwards to the same multiple always share a level.
template <CellModel Cells>
std::vector<double> envelope_levels(Mapping mapping, const DataSummary& data,
                                    const LevelRequest& request) {
  if (!request.lattice) return levels_by<Cells>(mapping, data, request);
  const auto outwards = [&, lattice = *request.lattice](std::size_t i) {
    return mapping == Mapping::up ? lattice.ceil(data.high()[i]) : lattice.floor(data.low()[i]);
  };
  return levels_by<Cells>(mapping, merged_at(data, outwards), request);
}

template <CellModel Cells = StochasticCells>
std::vector<double> stochastic_levels(const DataSummary& data, const LevelRequest& request) {
  if (!request.lattice && data.least.empty())
    return levels_by<Cells>(Mapping::stochastic, data, request);
  return levels_by<Cells>(Mapping::stochastic,
                          split_to_ends(data, request.lattice ? &*request.lattice : nullptr),
                          request);
}

/// Each value moved to its nearest multiple.
inline DataSummary rounded_to(const Lattice& lattice, const DataSummary& data) {
  DataSummary rounded =
      merged_at(data, [&](std::size_t i) { return lattice.nearest(data.mean[i]); });
  rounded.mean = rounded.least;
  return rounded;
}

template <CellModel Cells = SquaredCells>
std::vector<double> centroid_levels(const DataSummary& data, const LevelRequest& request) {
  if (!request.lattice) return levels_by<Cells>(Mapping::nearest, data, request);
  const Lattice& lattice = *request.lattice;
  const std::vector<double> nearest = rounded_to(lattice, data).mean;
  std::vector<double> levels;
  std::set_union(nearest.begin(), nearest.end(), request.pins.begin(), request.pins.end(),
                 std::back_inserter(levels));
  if (levels.size() <= request.count) return levels;
  // Thresholds fall on multiples and halfway between them, so values in one half step stay
  // together.
  const DataSummary halves = merged_at(data, [&](std::size_t i) {
    return lattice.floor(data.mean[i]) / 2 + lattice.nearest(data.mean[i]) / 2;
  });
  levels = partition_levels(Mapping::nearest, halves.atoms(Mapping::nearest), request.count,
                            request.pins, [&](const ScaledAtoms& atoms) {
                              return SteppedCells{Cells{atoms}, lattice.step() * atoms.scale()};
                            });
  for (double& level : levels) level = lattice.nearest(level);
  levels.erase(std::unique(levels.begin(), levels.end()), levels.end());
  return levels;
}

/// `MedianCells` errs by the rounding of the total weight times a distance within a cell. That is
/// harmless if no weight is under this share of the total, or no cell can be long beside the cost.
inline constexpr double least_median_share = 0x1p-32;

inline bool accurate_medians(const ScaledAtoms& atoms, double total, std::size_t count) {
  const auto weights = atoms.given().weight;
  const auto lightest = std::min_element(weights.begin(), weights.end()) - weights.begin();
  if (atoms.weight(static_cast<std::size_t>(lightest)) >= least_median_share * total) return true;
  const double size = estimate_cell_size(atoms, 1, count);
  const double range = atoms.position(atoms.size() - 1) - atoms.position(0);
  return size < infinity &&
         least_median_share * total * range < static_cast<double>(count) * size * size / 4;
}

/// `objective` is absolute error. Where the partition cannot be exact, it starts a search that is.
template <CellModel Cells = MedianCells>
std::vector<double> median_levels(const Objective& objective, const DataSummary& data,
                                  const LevelRequest& request) {
  constexpr Mapping mapping = Mapping::nearest;
  const ScaledAtoms scaled(mapping, data.atoms(mapping), weight_scale(data.weight));
  const auto partition = [&](const DataSummary& points) {
    const double unit = weight_scale(points.weight);
    double total = 0;
    for (const double weight : points.weight) total += weight * unit;
    return partition_levels(mapping, points.atoms(mapping), request.count, request.pins,
                            [&](const ScaledAtoms& atoms) { return Cells{atoms, 2 * total}; });
  };
  double total = 0;
  for (std::size_t i = 0; i < scaled.size(); ++i) total += scaled.weight(i);
  if (!request.lattice && accurate_medians(scaled, total, request.count)) return partition(data);

  DataSummary rough = request.lattice ? rounded_to(*request.lattice, data) : data;
  const double floor =
      least_median_share * *std::max_element(rough.weight.begin(), rough.weight.end());
  for (double& weight : rough.weight) weight = std::max(weight, floor);
  std::vector<double> start = partition(rough);
  if (start.size() < request.count) return start;
  PointMass mass(data.mean, data.weight, mapping);
  PathSearch search(data, mapping, request,
                    [&](double a, double b) { return link_cost(objective, mass, a, b); },
                    {.monge = true, .on_sites = true, .budget = infinity});
  search.offer(std::move(start));
  search.run();
  return search.path().levels;
}

}  // namespace almq::detail
