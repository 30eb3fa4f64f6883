// The least error of any scale for a block, by methods that share nothing with the library's.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>
#include <vector>

/// A block, its weights, and ascending levels.
struct ExactBlock {
  std::span<const float> values;
  std::span<const float> weights;
  std::span<const float> levels;

  /// With each value at its nearest level.
  [[nodiscard]] double error_of(double scale) const {
    double sum = 0;
    for (std::size_t i = 0; i < values.size(); ++i) {
      const auto above =
          std::lower_bound(levels.begin(), levels.end() - 1, scale == 0 ? 0 : values[i] / scale);
      const auto below = above == levels.begin() ? above : above - 1;
      const double miss =
          std::min(std::abs(values[i] - scale * *above), std::abs(values[i] - scale * *below));
      sum += weights[i] * miss * miss;
    }
    return sum;
  }

  [[nodiscard]] double least_among(const std::vector<double>& scales) const {
    double least = HUGE_VAL;
    for (const double scale : scales) least = std::min(least, error_of(scale));
    return least;
  }

  /// Over the scales that `round` gives. The codes change only where a scaled value crosses a
  /// threshold, and between two crossings the best scale is the nearest to a least-squares fit.
  template <class Round>
  [[nodiscard]] double least(const Round& round) const {
    struct Crossing {
      double inverse_scale, xl, ll;
    };
    double best_scale = 0;
    long double best_gain = 0;
    for (const double sign : {1, -1}) {
      std::vector<Crossing> crossings;
      long double xl = 0;
      long double ll = 0;
      for (std::size_t i = 0; i < values.size(); ++i) {
        const double x = sign * values[i];
        const double w = weights[i];
        double start = levels[0];
        for (std::size_t k = 1; k < levels.size(); ++k) {
          const double a = levels[k - 1];
          const double b = levels[k];
          if (a + b < 0 || (a + b == 0 && x > 0)) start = b;
          const double way = x > 0 ? w : -w;
          if (x * (a + b) > 0)
            crossings.push_back({(a + b) / 2 / x, way * x * (b - a), way * (b * b - a * a)});
        }
        xl += w * x * start;
        ll += w * start * start;
      }
      std::ranges::sort(crossings, {}, &Crossing::inverse_scale);
      crossings.push_back({});
      for (const Crossing& next : crossings) {
        const double scale = ll > 0 ? round(static_cast<double>(xl / ll)) : 0;
        if (const long double gain = scale * (2 * xl - scale * ll); gain > best_gain) {
          best_gain = gain;
          best_scale = sign * scale;
        }
        xl += next.xl;
        ll += next.ll;
      }
    }
    return error_of(best_scale);
  }
};
