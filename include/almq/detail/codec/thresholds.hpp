#pragma once

#include <concepts>
#include <cstddef>
#include <span>
#include <vector>

#include <almq/core/mapping.hpp>

namespace almq::detail {

/// The thresholds between ascending levels, of which there is at least one.
template <std::floating_point Real>
std::vector<Real> thresholds_of(Mapping mapping, std::span<const Real> levels) {
  std::vector<Real> thresholds(levels.size() - 1);
  for (std::size_t k = 1; k < levels.size(); ++k)
    thresholds[k - 1] = threshold(mapping, levels[k - 1], levels[k]);
  return thresholds;
}

}  // namespace almq::detail
