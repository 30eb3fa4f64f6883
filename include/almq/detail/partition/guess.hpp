// A first penalty from the cube-root law. A cell of weight w and length d has the error w d^2 / 12
// (four times that under an envelope). At the optimum, the size s = (w d^2)^(1/3) is the same in
// every cell, sizes add, and one more cell saves twice a cell's error.
//
// The law misses by a few cells where the data are sparse. With many atoms to a cell, the guess is
// therefore put right by a rehearsal: the whole search, on merged atoms.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

#include <almq/core/interval.hpp>
#include <almq/core/mapping.hpp>
#include <almq/detail/data/atoms.hpp>
#include <almq/detail/partition/search.hpp>
#include <almq/detail/partition/squared_cells.hpp>

namespace almq::detail {

/// Sums the sizes of groups of atoms no larger than the estimate `size`, and shares the sum among
/// `count` cells. A group that overshoots holds a gap, which takes one cell however wide it is.
inline double refine_cell_size(const CellCosts& costs, std::size_t count, double size) {
  const std::size_t longest = 2 * costs.size() / count;
  const double full = size * size * size / 2;
  double sum = 0;
  double weight = 0;
  std::size_t gaps = 0;
  std::size_t first = 0;
  for (std::size_t i = 1; i < costs.size(); ++i) {
    weight += costs.pinned(i) ? 0 : costs.weight(i);
    const double length = costs.position(i) - costs.position(first);
    const double cube = weight * length * length;
    if (cube < full && i - first < longest && i + 1 < costs.size()) continue;
    if (cube > 8 * full) {
      ++gaps;
    } else {
      sum += std::cbrt(cube);
    }
    first = i;
    weight = 0;
  }
  return gaps < count ? sum / static_cast<double>(count - gaps) : 2 * size;
}

inline double estimate_cell_size(const CellCosts& costs, std::size_t count) {
  double size = infinity;
  for (int round = 0; round < 8; ++round) {
    const double next = refine_cell_size(costs, count, size);
    if (next == 0) break;
    const bool settled = std::abs(next - size) < 0.03 * next;
    size = next;
    if (settled) break;
  }
  return size;
}

/// Neighbouring atoms merged into groups of about the size `size`. Pins stay alone.
class MergedAtoms {
 public:
  MergedAtoms(const CellCosts& costs, double size) {
    const double full = size * size * size;
    for (std::size_t first = 0, last = 0; first < costs.size(); first = last) {
      double weight = costs.weight(first);
      double moment = 0;
      for (last = first + 1; last < costs.size() && !costs.pinned(first); ++last) {
        const double length = costs.position(last) - costs.position(first);
        const double heavier = weight + costs.weight(last);
        if (heavier * length * length > full || costs.pinned(last)) break;
        moment += costs.weight(last) * length;
        weight = heavier;
      }
      mean_.push_back(costs.position(first) + moment / weight);
      weight_.push_back(costs.pinned(first) ? infinity : weight);
      if (costs.mapping() == Mapping::nearest) continue;
      edge_.push_back(costs.edge(costs.mapping() == Mapping::up ? last - 1 : first));
    }
  }

  [[nodiscard]] Atoms atoms() const { return {mean_, weight_, edge_}; }

 private:
  std::vector<double> mean_, weight_, edge_;
};

inline double guess_penalty(const CellCosts& costs, std::size_t count) {
  const double size = estimate_cell_size(costs, count);
  const double by_law = size * size * size / (costs.mapping() == Mapping::nearest ? 6 : 1.5);
  // The rehearsal has a small fraction of the atoms, or it would cost more than the pass it saves.
  const std::size_t groups_per_cell = std::min<std::size_t>(costs.size() / count / 24, 1024);
  if (groups_per_cell < 24) return by_law;
  const MergedAtoms merged(costs, size / static_cast<double>(groups_per_cell));
  const CellCosts coarse = costs.on(merged.atoms());
  if (coarse.size() < 2 * count || coarse.size() > costs.size() / 4) return by_law;
  PenaltySearch rehearsal(coarse, count);
  return rehearsal.central_penalty(rehearsal.run(by_law));
}

}  // namespace almq::detail
