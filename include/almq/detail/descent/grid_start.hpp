// A start in the best basin, for a density that may have several.
#pragma once

#include <algorithm>
#include <cstddef>
#include <span>
#include <vector>

#include <almq/core/limits.hpp>
#include <almq/detail/descent/compander.hpp>
#include <almq/detail/integration/integrator.hpp>
#include <almq/detail/partition/partition.hpp>

namespace almq::detail {

/// The intervals of a grid with about `per_cell` to a cell. Past 2^20 in all, a cell gets fewer.
inline std::size_t grid_parts(std::size_t count, std::size_t per_cell) {
  return std::clamp<std::size_t>(per_cell * count, 2048, std::max(max_design_levels, 4 * count));
}

/// The best levels when cells must be unions of the intervals of a fine grid. The grid follows the
/// cube-root law, and has the pieces' edges too, which crowd around every sharp feature.
inline std::vector<double> grid_levels(const DensityFit& fit, const Compander& compander,
                                       Mapping mapping, std::size_t count,
                                       std::span<const double> held, std::size_t parts) {
  std::vector<double> features(held.begin(), held.end());
  for (const Piece& piece : fit.pieces()) features.push_back(piece.hi);
  std::sort(features.begin(), features.end());
  // The even cuts stand at the back of the array whose front takes the means.
  std::vector<double> mean(features.size());
  compander.spread({}, parts, 1, 1, mean);
  std::vector<double> weight(mean.size());
  std::vector<double> edge(mapping == Mapping::nearest ? 0 : mean.size());

  Integrator integrator(fit, -infinity);
  double lo = -infinity;
  std::size_t atoms = 0;
  for (std::size_t even = features.size(), feature = 0; lo < infinity;) {
    const double hi =
        even < mean.size() && mean[even] < features[feature] ? mean[even++] : features[feature++];
    if (hi <= lo) continue;
    const double anchor = lo > -infinity ? lo : hi;
    const Moments atom = integrator.between(lo, hi, anchor);
    const double centroid = std::clamp(anchor + atom.first / atom.mass, lo, hi);
    if (atom.mass > 1e-290 && (atoms == 0 || centroid > mean[atoms - 1])) {
      if (!edge.empty()) edge[atoms] = mapping == Mapping::down ? lo : hi;
      weight[atoms] = atom.mass;
      mean[atoms++] = centroid;
    }
    lo = hi;
  }
  for (auto* column : {&mean, &weight, &edge}) column->resize(std::min(atoms, column->size()));
  return optimal_levels(mapping, {mean, weight, edge}, count, held);
}

}  // namespace almq::detail
