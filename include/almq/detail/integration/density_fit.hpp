// A density as a normalised piecewise polynomial of checked accuracy. It is built once for a design
// and serves every integral, so the cost of the user's pdf does not grow with K or with the number
// of iterations, and each cell is integrated about its own level.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

#include <almq/core/mapping.hpp>
#include <almq/detail/integration/subdivision.hpp>

namespace almq::detail {

class Profile {
 public:
  /// `resolution` is the number of levels that the profile must serve.
  Profile(const DensityView& density, double resolution)
      : support_(density.support()), shape_(density.shape()) {
    arrange(survey(density, shape_, std::max(resolution, 16.0)));
    normalise();
    summarise();
  }

  [[nodiscard]] Interval support() const { return support_; }
  [[nodiscard]] const Shape& shape() const { return shape_; }
  /// Ascending. They cover the whole line, with panels of no height where the density is zero.
  [[nodiscard]] const std::vector<Panel>& panels() const { return panels_; }
  /// Of the density as given.
  [[nodiscard]] double log_mass() const { return log_mass_; }
  [[nodiscard]] double mean() const { return mean_; }
  [[nodiscard]] double variance() const { return variance_; }
  /// The estimated relative error of an integral.
  [[nodiscard]] double error() const { return error_; }

  /// Throws unless distortions on this density are finite and can be trusted.
  void require_usable() const {
    for (const Panel* end : {&panels_.front(), &panels_.back()}) {
      if (end->exponent == 0 || end->exponent > 3 + 1e-9) continue;
      reject("the density has infinite variance: its tail falls as |x|^-",
             static_cast<float>(end->exponent),
             ", so every quantizer has infinite distortion; truncate it");
    }
    if (!(variance_ > 1e-280 && variance_ < farthest * farthest)) {
      reject("the density's variance, ", variance_,
             ", is beyond the range of double precision: ", "rescale it");
    }
    if (!(error_ < 1e-4)) {
      throw ConvergenceError(message("the density could be integrated only to a relative error of ",
                                     static_cast<float>(error_),
                                     ": name its poles in Shape::landmarks, ",
                                     "or shift it nearer to zero"));
    }
  }

  /// The points where the density drops at once, going up (`direction` 1) or down (-1). A drop too
  /// small to have been pinned down lies in a tiny panel with a poor fit, whose ends stand for it.
  [[nodiscard]] std::vector<double> drops(double direction) const {
    std::vector<double> points;
    for (std::size_t i = 1; i < panels_.size(); ++i) {
      const double x = panels_[i].lo;
      const Panel& left = panels_[i - 1];
      const Panel& right = panels_[i];
      const double size = direction * (left.density(x, 0) - right.density(x, 0));
      const auto hides_one = [&](const Panel& panel) {
        return panel.error > 1e-9 && panel.hi - panel.lo < 1e-6 * std::sqrt(variance_);
      };
      if (size > std::max(1e-10, 8 * (left.error + right.error)) *
                     std::max(left.height, right.height) ||
          hides_one(left) || hides_one(right)) {
        points.push_back(x);
      }
    }
    return points;
  }

 private:
  void arrange(const std::vector<Panel>& found) {
    std::vector<std::pair<double, std::size_t>> order(found.size());
    for (std::size_t i = 0; i < found.size(); ++i) order[i] = {found[i].lo, i};
    std::sort(order.begin(), order.end());
    panels_.reserve(found.size() + 2);
    double reached = -infinity;
    const auto fill_to = [&](double x) {
      if (reached < x) panels_.push_back({.lo = reached, .hi = x, .per_radius = 0});
    };
    for (const auto& [lo, index] : order) {
      fill_to(lo);
      panels_.push_back(found[index]);
      reached = found[index].hi;
    }
    fill_to(infinity);
  }

  void normalise() {
    // Heights relative to the tallest would underflow, so go by the heaviest panel.
    double heaviest = -infinity;
    double unit_width = 1;
    double unit_log_height = 0;
    for (const Panel& panel : panels_) {
      const double weight = panel.log_height + std::numbers::ln2 * std::logb(panel.radius);
      if (weight <= heaviest) continue;
      heaviest = weight;
      unit_width = std::abs(panel.radius);
      unit_log_height = panel.log_height;
    }
    double mass = 0;
    for (Panel& panel : panels_) {
      panel.height = std::exp(panel.log_height - unit_log_height) / unit_width;
      if (panel.height == 0) continue;
      panel.whole = panel.moments(panel.origin, panel.lo - panel.origin, panel.hi - panel.origin);
      mass += panel.whole.mass;
    }
    log_mass_ = unit_log_height + std::log(unit_width) + std::log(mass);
    const double scale = 1 / mass;
    for (Panel& panel : panels_) {
      panel.height *= scale;
      panel.whole = {panel.whole.mass * scale, panel.whole.first * scale,
                     panel.whole.second * scale};
    }
  }

  void summarise() {
    const auto about = [&](double x) {
      Moments sum;
      for (const Panel& panel : panels_) sum += shifted(panel.whole, panel.origin - x);
      return sum;
    };
    mean_ = about(0).first;
    const Moments central = about(mean_);
    mean_ += central.first;
    variance_ = central.second - central.first * central.first;
    for (const Panel& panel : panels_) error_ += panel.error * std::abs(panel.whole.mass);
  }

  Interval support_;
  Shape shape_;
  std::vector<Panel> panels_;
  double log_mass_ = 0;
  double mean_ = 0;
  double variance_ = 0;
  double error_ = 0;
};

/// A profile fit for `count` levels under `mapping`. An envelope's last level may lie far beyond
/// the mass, and its squared distance then magnifies a tail that is otherwise negligible.
inline Profile profile_for(const DensityView& density, Mapping mapping, double count) {
  Profile profile(density, count);
  profile.require_usable();
  if (mapping == Mapping::nearest) return profile;
  const double end = mapping == Mapping::up ? profile.support().hi : profile.support().lo;
  const double reach = std::abs(end - profile.mean()) / std::sqrt(profile.variance());
  if (reach < 10 || reach == infinity) return profile;
  return {density, count * reach};
}

}  // namespace almq::detail
