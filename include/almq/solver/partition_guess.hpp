// A first penalty from the cube-root law. A cell of weight w and length d has the error w d^2 / 12
// (four times that under an envelope). At the optimum, the size s = (w d^2)^(1/3) is the same in
// every cell, sizes add, and one more cell saves twice a cell's error.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>

#include <almq/core/interval.hpp>
#include <almq/core/mapping.hpp>
#include <almq/rule/cell_cost.hpp>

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
    weight += std::min(costs.weight(i), 1.0);  // A pin's weight is not mass.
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

inline double guess_penalty(const CellCosts& costs, std::size_t count) {
  double size = infinity;
  for (int round = 0; round < 8; ++round) {
    const double next = refine_cell_size(costs, count, size);
    if (next == 0) break;
    const bool settled = std::abs(next - size) < 0.03 * next;
    size = next;
    if (settled) break;
  }
  return size * size * size / (costs.mapping() == Mapping::nearest ? 6 : 1.5);
}

}  // namespace almq::detail
