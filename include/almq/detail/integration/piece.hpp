// One piece of a density's fit.
#pragma once

#include <cmath>

#include <almq/core/interval.hpp>
#include <almq/detail/numeric/polynomial.hpp>

namespace almq::detail {

/// On [lo, hi] the density is height * polynomial((x - origin) / radius) or, next to a pole and in
/// a heavy tail, the power law height * ((x - origin) / radius)^-exponent. A power law's radius is
/// negative if the piece lies below its origin.
///
/// Points come as an anchor and an offset from it. Their sum is never formed, so a narrow cell far
/// from zero keeps its digits.
struct Piece {
  double lo = 0;
  double hi = 0;
  double origin = 0;
  double radius = 1;
  double per_radius = 1;
  double height = 0;
  double exponent = 0;
  Polynomial polynomial = {};
  /// Of the whole piece, about `origin`.
  Moments whole = {};
  /// The cube root of density / height at the Chebyshev points; zero for a power law.
  NodeValues roots = {};
  /// log(height) before the fit is normalised, and the fit's error relative to the height.
  double log_height = -infinity;
  double error = 0;

  static Piece spanning(double lo, double hi) {
    const double radius = (hi - lo) / 2;
    return {.lo = lo, .hi = hi, .origin = lo + radius, .radius = radius, .per_radius = 1 / radius};
  }

  static Piece power_law(Interval range, double origin, double radius, double exponent,
                         double log_height) {
    return {.lo = range.lo,
            .hi = range.hi,
            .origin = origin,
            .radius = radius,
            .per_radius = 1 / radius,
            .exponent = exponent,
            .log_height = log_height};
  }

  [[nodiscard]] double local(double anchor, double offset) const {
    return ((anchor - origin) + offset) * per_radius;
  }

  [[nodiscard]] double density(double anchor, double offset) const {
    const double u = local(anchor, offset);
    return height * (exponent == 0 ? polynomial(u) : std::pow(std::abs(u), -exponent));
  }

  /// The density's slope times `length`: the slope alone can overflow at tiny scales.
  [[nodiscard]] double rise(double anchor, double offset, double length) const {
    const double u = local(anchor, offset);
    return (length * per_radius) *
           (exponent == 0 ? height * polynomial.slope(u) : -exponent * density(anchor, offset) / u);
  }

  /// The moments about `anchor` between two offsets from it.
  [[nodiscard, gnu::always_inline]] Moments moments(double anchor, double from, double to) const {
    if (exponent != 0) return power_moments(anchor, from, to);
    const double half = (to - from) / 2;
    const double middle = from + half;
    const Moments unit = polynomial.moments(local(anchor, middle), half * per_radius);
    const double scale = height * half;
    return shifted(
        {scale * unit.mass, scale * half * unit.first, scale * half * half * unit.second}, middle);
  }

 private:
  [[nodiscard, gnu::noinline]] Moments power_moments(double anchor, double from, double to) const {
    const auto integral = [&](double order) {
      const double power = order - exponent;
      return std::abs((std::pow(std::abs(local(anchor, to)), power) -
                       std::pow(std::abs(local(anchor, from)), power)) /
                      power);
    };
    const double scale = height * std::abs(radius);
    return shifted(
        {scale * integral(1), scale * radius * integral(2), scale * radius * radius * integral(3)},
        origin - anchor);
  }
};

}  // namespace almq::detail
