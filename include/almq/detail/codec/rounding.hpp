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

/// The direction in which level k of `count` is rounded. Stochastic rounding must still reach
/// every value between its two ends, so those move outward.
constexpr Mapping rounding_of(Mapping mapping, std::size_t k, std::size_t count) {
  if (mapping != Mapping::stochastic) return mapping;
  if (count > 1 && k == 0) return Mapping::down;
  return count > 1 && k == count - 1 ? Mapping::up : Mapping::nearest;
}

template <FloatOrDouble Real>
std::vector<Real> rounded_levels(std::span<const double> given, Mapping mapping) {
  if (mapping < Mapping::nearest || mapping > Mapping::stochastic) {
    reject("mapping is ", static_cast<int>(mapping),
           "; it must be nearest, up, down or stochastic");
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
    levels[k] = round_level<Real>(rounding_of(mapping, k, given.size()), level);
    if (k == 0 || levels[k] > levels[k - 1]) continue;
    reject("levels[", k, "] is ", level, " after ", given[k - 1],
           level > given[k - 1] ? "; they collide as floats, and levels must stay distinct"
                                : "; levels must be strictly ascending");
  }
  return levels;
}

/// Rounded down, a threshold is exceeded by exactly the values of type `Real` that exceeded it
/// before.
template <FloatOrDouble Real>
std::vector<Real> rounded_thresholds(std::span<const double> given, std::size_t levels) {
  if (given.size() + 1 != levels) {
    reject("thresholds has size ", given.size(), "; it must have one fewer than the ", levels,
           " levels");
  }
  std::vector<Real> thresholds(given.size());
  for (std::size_t k = 0; k < given.size(); ++k) {
    if (!(std::abs(given[k]) <= std::numeric_limits<Real>::max()))
      reject("thresholds[", k, "] is ", given[k], "; it must be finite in the codebook's type");
    if (k > 0 && given[k] < given[k - 1])
      reject("thresholds[", k, "] is ", given[k], " after ", given[k - 1],
             "; thresholds must ascend");
    thresholds[k] = round_level<Real>(Mapping::down, given[k]);
  }
  return thresholds;
}

}  // namespace almq::detail
