#pragma once

#include <algorithm>
#include <cstddef>
#include <span>
#include <utility>
#include <vector>

#include <almq/core/errors.hpp>
#include <almq/core/interval.hpp>
#include <almq/core/mapping.hpp>
#include <almq/data/samples.hpp>
#include <almq/data/sketch.hpp>
#include <almq/data/summary.hpp>
#include <almq/detail/measure/tally.hpp>
#include <almq/detail/support/scale.hpp>

namespace almq::detail {

/// The weighted means of the error and of its square, and each level's share of the weight.
struct ErrorMoments {
  std::vector<double> shares;
  double first = 0;
  double second = 0;
};

/// Errors are multiplied by `scale`. A group of values takes one level as a whole.
inline ErrorMoments error_moments(const DataSummary& data, Mapping mapping,
                                  std::span<const double> levels, double scale) {
  const std::span<const double> low = data.low();
  const std::span<const double> high = data.high();
  const std::span<const double> deciding = data.atoms(mapping).edge;
  const double unit = weight_scale(data.weight);
  ErrorMoments sums{std::vector<double>(levels.size())};
  double total = 0;
  std::size_t i = 0;
  for (std::size_t k = 0; k < levels.size(); ++k) {
    const double limit =
        k + 1 < levels.size() ? threshold(mapping, levels[k], levels[k + 1]) : infinity;
    double share = 0;
    double first = 0;
    double second = 0;
    for (; i < deciding.size() && !above(mapping, deciding[i], limit); ++i) {
      const double weight = data.weight[i] * unit;
      const double mean = data.mean[i] * scale;
      const double error = mean - levels[k] * scale;
      // Exact for a single value, and for values spread evenly between the group's ends.
      const double spread = (mean - low[i] * scale) * (high[i] * scale - mean) / 3;
      share += weight;
      first += weight * error;
      second += weight * (error * error + spread);
    }
    sums.shares[k] = share;
    sums.first += first;
    sums.second += second;
    total += share;
  }
  for (double& share : sums.shares) share /= total;
  sums.first /= total;
  sums.second /= total;
  return sums;
}

inline double variance_of(const DataSummary& data) {
  const Interval support = data.support();
  const double scale = position_scale(support.lo, support.hi);
  const auto about = [&](double centre) {
    return error_moments(data, Mapping::nearest, {&centre, 1}, scale);
  };
  // The second estimate of the mean is summed about the first, and so keeps its digits.
  double centre = 0;
  for (int round = 0; round < 2; ++round) {
    centre = std::clamp(centre + about(centre).first / scale, support.lo, support.hi);
  }
  const ErrorMoments moments = about(centre);
  return std::max(moments.second - moments.first * moments.first, 0.0) / scale / scale;
}

/// How ascending, finite levels fare on the data. A mean square beyond the range of a double is
/// infinite.
template <DataSource Source>
Tally tally(const Source& source, Mapping mapping, std::span<const double> levels) {
  const DataSummary& data = summary_of(source);
  if (levels.empty()) reject("levels is empty; it must hold at least one level");
  const Interval support = data.support();
  require_covered(support, mapping, levels);
  const double scale =
      position_scale(std::min(support.lo, levels.front()), std::max(support.hi, levels.back()));
  ErrorMoments moments = error_moments(data, mapping, levels, scale);
  return {std::move(moments.shares), moments.second / scale / scale, variance_of(data)};
}

}  // namespace almq::detail
