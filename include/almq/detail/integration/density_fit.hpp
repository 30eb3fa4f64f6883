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

class DensityFit {
 public:
  /// `resolution` is the number of levels that the fit must serve.
  DensityFit(const DensityView& density, double resolution)
      : support_(density.support()), shape_(density.shape()) {
    arrange(subdivide(density, shape_, std::max(resolution, 16.0)));
    normalise();
    summarise();
  }

  [[nodiscard]] Interval support() const { return support_; }
  [[nodiscard]] const Shape& shape() const { return shape_; }
  /// Ascending. They cover the whole line, with pieces of no height where the density is zero.
  [[nodiscard]] const std::vector<Piece>& pieces() const { return pieces_; }
  /// Of the density as given.
  [[nodiscard]] double log_mass() const { return log_mass_; }
  [[nodiscard]] double mean() const { return mean_; }
  [[nodiscard]] double variance() const { return variance_; }
  /// The estimated relative error of an integral.
  [[nodiscard]] double error() const { return error_; }

  /// Throws unless distortions on this density are finite and can be trusted.
  void require_usable() const {
    for (const Piece* end : {&pieces_.front(), &pieces_.back()}) {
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
  /// small to have been pinned down lies in a tiny piece with a poor fit, whose ends stand for it.
  [[nodiscard]] std::vector<double> drops(double direction) const {
    std::vector<double> points;
    for (std::size_t i = 1; i < pieces_.size(); ++i) {
      const double x = pieces_[i].lo;
      const Piece& left = pieces_[i - 1];
      const Piece& right = pieces_[i];
      const double size = direction * (left.density(x, 0) - right.density(x, 0));
      const auto hides_one = [&](const Piece& piece) {
        return piece.error > 1e-9 && piece.hi - piece.lo < 1e-6 * std::sqrt(variance_);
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
  void arrange(const std::vector<Piece>& found) {
    std::vector<std::pair<double, std::size_t>> order(found.size());
    for (std::size_t i = 0; i < found.size(); ++i) order[i] = {found[i].lo, i};
    std::sort(order.begin(), order.end());
    pieces_.reserve(found.size() + 2);
    double reached = -infinity;
    const auto fill_to = [&](double x) {
      if (reached < x) pieces_.push_back({.lo = reached, .hi = x, .per_radius = 0});
    };
    for (const auto& [lo, index] : order) {
      fill_to(lo);
      pieces_.push_back(found[index]);
      reached = found[index].hi;
    }
    fill_to(infinity);
  }

  void normalise() {
    // Heights relative to the tallest would underflow, so go by the heaviest piece.
    double heaviest = -infinity;
    double unit_width = 1;
    double unit_log_height = 0;
    for (const Piece& piece : pieces_) {
      const double weight = piece.log_height + std::numbers::ln2 * std::logb(piece.radius);
      if (weight <= heaviest) continue;
      heaviest = weight;
      unit_width = std::abs(piece.radius);
      unit_log_height = piece.log_height;
    }
    double mass = 0;
    for (Piece& piece : pieces_) {
      piece.height = std::exp(piece.log_height - unit_log_height) / unit_width;
      if (piece.height == 0) continue;
      piece.whole = piece.moments(piece.origin, piece.lo - piece.origin, piece.hi - piece.origin);
      mass += piece.whole.mass;
    }
    log_mass_ = unit_log_height + std::log(unit_width) + std::log(mass);
    const double scale = 1 / mass;
    for (Piece& piece : pieces_) {
      piece.height *= scale;
      piece.whole = {piece.whole.mass * scale, piece.whole.first * scale,
                     piece.whole.second * scale};
    }
  }

  void summarise() {
    const auto about = [&](double x) {
      Moments sum;
      for (const Piece& piece : pieces_) sum += shifted(piece.whole, piece.origin - x);
      return sum;
    };
    mean_ = about(0).first;
    const Moments central = about(mean_);
    mean_ += central.first;
    variance_ = central.second - central.first * central.first;
    for (const Piece& piece : pieces_) error_ += piece.error * std::abs(piece.whole.mass);
  }

  Interval support_;
  Shape shape_;
  std::vector<Piece> pieces_;
  double log_mass_ = 0;
  double mean_ = 0;
  double variance_ = 0;
  double error_ = 0;
};

/// A fit fit for `count` levels under `mapping`. An envelope's last level may lie far beyond
/// the mass, and its squared distance then magnifies a tail that is otherwise negligible.
inline DensityFit fit_for(const DensityView& density, Mapping mapping, double count) {
  DensityFit fit(density, count);
  fit.require_usable();
  if (mapping == Mapping::nearest) return fit;
  const double end = mapping == Mapping::up ? fit.support().hi : fit.support().lo;
  const double reach = std::abs(end - fit.mean()) / std::sqrt(fit.variance());
  if (reach < 10 || reach == infinity) return fit;
  return {density, count * reach};
}

}  // namespace almq::detail
