// As K grows, the optimal levels come to have a density proportional to the cube root of the
// source's (Panter and Dite). Spacing levels that way starts Newton's method close to its goal.
#pragma once

#include <algorithm>
#include <cstddef>
#include <vector>

#include <almq/density/profile.hpp>

namespace almq::detail {

/// The running integral of f^(1/3), piecewise linear.
class Compander {
 public:
  explicit Compander(const Profile& profile) {
    x_.reserve(profile.panels().size() * node_count);
    sum_.reserve(x_.capacity());
    const NodeValues& nodes = chebyshev().nodes;
    double sum = 0;
    for (const Panel& panel : profile.panels()) {
      if (panel.height == 0 || panel.exponent != 0) continue;
      const double scale = std::cbrt(panel.height) * panel.radius / 2;
      for (std::size_t j = 0; j < node_count; ++j) {
        if (j > 0) sum += scale * (nodes[j] - nodes[j - 1]) * (panel.roots[j - 1] + panel.roots[j]);
        x_.push_back(std::clamp(panel.origin + panel.radius * nodes[j], panel.lo, panel.hi));
        sum_.push_back(sum);
      }
    }
  }

  [[nodiscard]] double share(Interval range) const { return at(range.hi) - at(range.lo); }

  /// Appends `count` points evenly spaced in the integral over `range`. The margins between the
  /// outer points and the range's ends are in units of that spacing.
  void spread(Interval range, std::size_t count, double lo_margin, double hi_margin,
              std::vector<double>& out) const {
    const double start = at(range.lo);
    const double spacing = share(range) / (lo_margin + hi_margin + static_cast<double>(count) - 1);
    auto j = static_cast<std::size_t>(std::upper_bound(sum_.begin() + 1, sum_.end() - 1, start) -
                                      sum_.begin());
    for (std::size_t i = 0; i < count; ++i) {
      const double goal = start + spacing * (lo_margin + static_cast<double>(i));
      while (j + 1 < sum_.size() && sum_[j] < goal) ++j;
      out.push_back(interpolate(sum_, x_, j, goal));
    }
  }

 private:
  static double interpolate(const std::vector<double>& from, const std::vector<double>& to,
                            std::size_t j, double value) {
    if (value >= from[j]) return to[j];
    if (value <= from[j - 1]) return to[j - 1];
    return to[j - 1] + (value - from[j - 1]) / (from[j] - from[j - 1]) * (to[j] - to[j - 1]);
  }

  [[nodiscard]] double at(double x) const {
    const auto next = std::upper_bound(x_.begin() + 1, x_.end() - 1, x);
    return interpolate(x_, sum_, static_cast<std::size_t>(next - x_.begin()), x);
  }

  std::vector<double> x_, sum_;
};

}  // namespace almq::detail
