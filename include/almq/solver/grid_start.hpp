// A start in the best basin, for a density that may have several.
#pragma once

#include <algorithm>
#include <cstddef>
#include <span>
#include <vector>

#include <almq/core/limits.hpp>
#include <almq/density/cursor.hpp>
#include <almq/solver/compander.hpp>
#include <almq/solver/partition.hpp>

namespace almq::detail {

/// The best levels when cells must be unions of the intervals of a fine grid. The grid follows the
/// cube-root law, and has the panels' edges too, which crowd around every sharp feature.
inline std::vector<double> grid_levels(const Profile& profile, const Compander& compander,
                                       Mapping mapping, std::size_t count,
                                       std::span<const double> held) {
  const std::size_t parts =
      std::clamp<std::size_t>(16 * count, 2048, std::max(max_design_levels, 4 * count));
  std::vector<double> even;
  compander.spread({}, parts, 1, 1, even);
  std::vector<double> features(held.begin(), held.end());
  for (const Panel& panel : profile.panels()) features.push_back(panel.hi);
  std::sort(features.begin(), features.end());
  std::vector<double> cuts(even.size() + features.size());
  std::merge(even.begin(), even.end(), features.begin(), features.end(), cuts.begin());

  std::vector<double> mean, weight, edge;
  for (auto* column : {&mean, &weight, &edge}) column->reserve(cuts.size());
  Cursor cursor(profile, -infinity);
  double lo = -infinity;
  for (const double hi : cuts) {
    const double anchor = lo > -infinity ? lo : hi;
    const Moments atom = cursor.between(lo, hi, anchor);
    const double centroid = std::clamp(anchor + atom.first / atom.mass, lo, hi);
    if (atom.mass > 1e-290 && (mean.empty() || centroid > mean.back())) {
      mean.push_back(centroid);
      weight.push_back(atom.mass);
      edge.push_back(mapping == Mapping::down ? lo : hi);
    }
    lo = hi;
  }
  return optimal_levels(mapping, {mean, weight, edge}, count, held);
}

}  // namespace almq::detail
