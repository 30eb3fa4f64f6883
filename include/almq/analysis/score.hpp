#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include <almq/core/interval.hpp>
#include <almq/detail/measure/tally.hpp>

namespace almq {

/// How a list of levels fares on a source.
struct Score {
  /// The share of the source that each level takes.
  std::vector<double> probabilities;
  /// Of the codes, in bits.
  double entropy = 0;
  /// The source's variance over the distortion, in decibels; infinite when there is no distortion.
  double snr_db = 0;
  double distortion = 0;
  /// The least distortion of any equally many levels with the same mapping.
  double optimal_distortion = 0;
  /// distortion / optimal_distortion - 1; infinite when only the optimum is free of distortion.
  double excess = 0;
};

namespace detail {

inline Score score_of(Tally tally, double optimal_distortion) {
  if (tally.distortion == infinity || tally.variance == infinity)
    reject("the squared errors overflow a double: rescale the values");
  Score score{.probabilities = std::move(tally.probabilities),
              .distortion = tally.distortion,
              .optimal_distortion = optimal_distortion};
  for (const double p : score.probabilities) {
    if (p > 0 && p < 1) score.entropy -= p * std::log2(p);
  }
  score.snr_db =
      score.distortion > 0 ? 10 * std::log10(tally.variance / score.distortion) : infinity;
  score.excess =
      score.distortion == optimal_distortion ? 0 : score.distortion / optimal_distortion - 1;
  return score;
}

}  // namespace detail
}  // namespace almq
