#pragma once

#include <vector>

namespace almq::detail {

/// How a list of levels fares on a source.
struct Tally {
  std::vector<double> probabilities;  ///< The share of the source that each level takes.
  double distortion = 0;              ///< The mean squared error.
  double variance = 0;                ///< The source's own.
};

}  // namespace almq::detail
