// Follows an unbounded tail outwards, doubling the distance, until the rest no longer matters or
// is a power law that can be integrated in closed form.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numbers>
#include <optional>
#include <vector>

#include <almq/detail/density/view.hpp>
#include <almq/detail/integration/piece.hpp>

namespace almq::detail {

/// Squared distances must fit a double.
inline constexpr double farthest = 1e145;

struct Tail {
  std::vector<double> points;  ///< Outwards from the start.
  std::optional<Piece> rest;   ///< Beyond the last point.
};

/// `step` is the first distance, negative for the lower tail. The share of the levels that an
/// octave at distance d would hold is proportional to d f^(1/3).
inline Tail follow_tail(const DensityView& density, double start, double step, double resolution) {
  constexpr std::size_t stride = 4;  // octaves over which an exponent is measured
  const double negligible = std::log(1e-6 / resolution);
  Tail tail;
  std::vector<double> logs;
  double best_share = -infinity;
  double highest = -infinity;
  for (double distance = step;; distance *= 2) {
    const double x = start + distance;
    const double log_f = density.log_at(x);
    tail.points.push_back(x);
    logs.push_back(log_f);
    const double share = log_f / 3 + std::numbers::ln2 * static_cast<double>(logs.size());
    if (log_f < infinity) {
      best_share = std::max(best_share, share);
      highest = std::max(highest, log_f);
    }
    if (log_f == -infinity || share < best_share + negligible) return tail;

    // A pdf underflows below e^-708, and so would the fit, relative to its peak.
    const bool underflows = log_f < highest - 600 || (log_f < -680 && highest > -680);
    const bool last = underflows || std::abs(distance) > farthest;
    if (logs.size() > 2 * stride) {
      const auto exponent_at = [&](std::size_t end) {
        return (logs[end - stride] - logs[end]) / (stride * std::numbers::ln2);
      };
      const double exponent = exponent_at(logs.size() - 1);
      const double drift = std::abs(exponent - exponent_at(logs.size() - 1 - stride));
      const bool holds_no_level = exponent > 3 && share - std::log(exponent / 3 - 1) <
                                                      best_share + std::log(1e-2 / resolution);
      if (drift < 1e-11 && (last || holds_no_level)) {
        if (exponent < 1 + 1e-9) {
          reject("the density has infinite mass: its tail falls as |x|^-",
                 static_cast<float>(exponent), "; give it a bounded support");
        }
        const Interval range = step > 0 ? Interval{x, infinity} : Interval{-infinity, x};
        tail.rest = Piece::power_law(range, start, x - start, exponent, log_f);
        return tail;
      }
    }
    if (last && share < best_share + std::log(1e-4)) return tail;
    if (last) {
      reject("the density's tail still adds to its variance at x = ", x, ", where double ",
             "precision ends: the variance is infinite or too large; truncate or rescale it");
    }
  }
}

}  // namespace almq::detail
