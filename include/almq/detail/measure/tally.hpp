#pragma once

#include <span>
#include <vector>

#include <almq/core/errors.hpp>
#include <almq/core/interval.hpp>
#include <almq/core/mapping.hpp>

namespace almq::detail {

/// How a list of levels fares on a source.
struct Tally {
  std::vector<double> probabilities;  ///< The share of the source that each level takes.
  double distortion = 0;              ///< The mean squared error.
  double variance = 0;                ///< The source's own.
};

inline void require_covered(Interval support, Mapping mapping, std::span<const double> levels) {
  if (mapping == Mapping::up && levels.back() < support.hi) {
    reject("the top level is ", levels.back(), "; an envelope must cover the greatest value, ",
           support.hi, ": add a level at or above it");
  }
  if (mapping == Mapping::down && levels.front() > support.lo) {
    reject("the bottom level is ", levels.front(),
           "; a lower envelope must cover the least value, ", support.lo,
           ": add a level at or below it");
  }
}

}  // namespace almq::detail
