// Checks a caller's levels and rounds them to a codebook's type.
#pragma once

#include <cmath>
#include <cstddef>
#include <limits>
#include <span>
#include <vector>

#include <almq/core/errors.hpp>
#include <almq/core/limits.hpp>
#include <almq/core/mapping.hpp>
#include <almq/detail/codec/buffers.hpp>

namespace almq::detail {

/// An envelope's level is rounded outward, so that it still bounds every value it bounded before.
template <FloatOrDouble Real>
Real round_level(Mapping mapping, double level) {
  constexpr Real most = std::numeric_limits<Real>::max();
  const auto rounded = static_cast<Real>(level);
  if (mapping == Mapping::up && rounded < level) return std::nextafter(rounded, most);
  if (mapping == Mapping::down && rounded > level) return std::nextafter(rounded, -most);
  return rounded;
}

template <FloatOrDouble Real>
std::vector<Real> rounded_levels(std::span<const double> given, Mapping mapping) {
  if (mapping != Mapping::nearest && mapping != Mapping::up && mapping != Mapping::down) {
    reject("mapping is ", static_cast<int>(mapping), "; it must be nearest, up or down");
  }
  if (given.empty() || given.size() > max_codebook_levels) {
    reject("levels has size ", given.size(), "; a codebook must have 1 to ", max_codebook_levels,
           " levels");
  }
  std::vector<Real> levels(given.size());
  for (std::size_t k = 0; k < given.size(); ++k) {
    const double level = given[k];
    if (!std::isfinite(level)) reject("levels[", k, "] is ", level, "; it must be finite");
    if (std::abs(level) > std::numeric_limits<Real>::max()) {
      reject("levels[", k, "] is ", level, "; it must be within the range of float");
    }
    levels[k] = round_level<Real>(mapping, level);
    if (k == 0 || levels[k] > levels[k - 1]) continue;
    reject("levels[", k, "] is ", level, " after ", given[k - 1],
           level > given[k - 1] ? "; they collide as floats, and levels must stay distinct"
                                : "; levels must be strictly ascending");
  }
  return levels;
}

}  // namespace almq::detail
