// What almq is measured against: the same jobs in plain scalar code. Each evaluates the density no
// more often than it must, and allocates nothing while it iterates.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <numbers>
#include <vector>

#include <almq/rule/tables.hpp>

namespace baseline {

/// With its parameters known only at run time, as almq's are.
class Beta {
 public:
  Beta(double a, double b)
      : a_(a), b_(b), scale_(std::tgamma(a + b) / std::tgamma(a) / std::tgamma(b)) {}
  double operator()(double x) const {
    return scale_ * std::pow(x, a_ - 1) * std::pow(1 - x, b_ - 1);
  }

 private:
  double a_, b_, scale_;
};

/// `size` points from lo to hi.
inline std::vector<double> even_points(std::size_t size, double lo = 0, double hi = 1) {
  std::vector<double> points(size);
  for (std::size_t k = 0; k < size; ++k) {
    points[k] = std::lerp(lo, hi, static_cast<double>(k) / static_cast<double>(size - 1));
  }
  return points;
}

/// The rising root between a and b: by formula for a quadratic, and else by Newton's method from
/// the level's last place.
inline double root(const almq::Cubic<double>& p, double a, double b, double u) {
  if (p.c3 == 0) {
    const double d = std::sqrt(p.c1 * p.c1 - 4 * p.c2 * p.c0);
    return p.c1 > 0 ? -2 * p.c0 / (p.c1 + d) : (d - p.c1) / (2 * p.c2);
  }
  for (int round = 0; round < 20; ++round) {
    const double step = p(u) / (p.c1 + u * (2 * p.c2 + 3 * p.c3 * u));
    u = std::clamp(u - step, a, b);
    if (std::abs(step) < 1e-5 * (b - a)) break;  // the error is then its square
  }
  return u;
}

/// One sweep of Algorithm 1 on the paper's vector, from the printed tables.
inline void paper_sweep(std::vector<double>& q, const Beta& f, bool envelope) {
  for (const std::size_t first : {1U, 2U}) {
    double fa = f(q[first - 1]);
    for (std::size_t k = first; k + 1 < q.size(); k += 2) {
      const double a = q[k - 1];
      const double b = q[k + 1];
      const double fb = f(b);
      const double m = (fb - fa) / (b - a);
      const double c = fb - m * b;
      q[k] = root(envelope
                      ? almq::aeq_coefficients(a, b, m, c)
                      : almq::alm_coefficients(almq::detail::position_of(k, q.size()), a, b, m, c),
                  a, b, q[k]);
      fa = fb;
    }
  }
}

/// One Lloyd-Max iteration on [0, 1], with each centroid from the 7-point Gauss-Legendre rule.
inline void lloyd_by_quadrature(std::vector<double>& levels, const Beta& f) {
  constexpr std::array nodes{-0.9491079123427585, -0.7415311855993945, -0.4058451513773972, 0.0,
                             0.4058451513773972,  0.7415311855993945,  0.9491079123427585};
  constexpr std::array weights{0.1294849661688697, 0.2797053914892766, 0.3818300505051189,
                               0.4179591836734694, 0.3818300505051189, 0.2797053914892766,
                               0.1294849661688697};
  double lo = 0;
  for (std::size_t k = 0; k < levels.size(); ++k) {
    const double hi = k + 1 < levels.size() ? (levels[k] + levels[k + 1]) / 2 : 1;
    double mass = 0;
    double moment = 0;
    for (std::size_t i = 0; i < nodes.size(); ++i) {
      const double x = (lo + hi) / 2 + (hi - lo) / 2 * nodes[i];
      const double term = weights[i] * f(x);
      mass += term;
      moment += term * x;
    }
    levels[k] = moment / mass;
    lo = hi;
  }
}

/// One Lloyd iteration on N(0, 1), with one exp and one erfc for each threshold.
inline void lloyd_on_normal(std::vector<double>& levels) {
  // Each tail's own probability keeps the digits that a cdf near 1 would lose.
  double lo = -1;
  double lo_density = 0;
  double lo_tail = 0;
  for (std::size_t k = 0; k < levels.size(); ++k) {
    const double hi = k + 1 < levels.size() ? (levels[k] + levels[k + 1]) / 2 : 40;
    const double hi_density =
        std::exp(-hi * hi / 2) * (std::numbers::inv_sqrtpi / std::numbers::sqrt2);
    const double hi_tail = std::erfc(std::abs(hi) / std::numbers::sqrt2) / 2;
    const double mass = (lo < 0) == (hi < 0) ? std::abs(hi_tail - lo_tail) : 1 - lo_tail - hi_tail;
    levels[k] = (lo_density - hi_density) / mass;
    lo = hi;
    lo_density = hi_density;
    lo_tail = hi_tail;
  }
}

/// The optimal levels for N(0, 1) and an even `count`. On those above zero, Newton's
/// method solves "each level is the centroid of its cell", a tridiagonal system, with one exp and
/// one erfc for each threshold. It starts near the quantiles of N(0, 3), which the levels approach.
inline std::vector<double> newton_on_normal(std::size_t count) {
  using std::numbers::inv_sqrtpi, std::numbers::pi, std::numbers::sqrt2;
  const std::size_t half = count / 2;
  std::vector<double> levels(count);
  double* const y = levels.data() + half;
  for (std::size_t k = 0; k < half; ++k) {
    // Winitzki's approximation to the inverse of erf.
    const double p = (static_cast<double>(k) + 0.5) / static_cast<double>(half);
    const double log = std::log(1 - p * p);
    const double middle = 2 / (pi * 0.147) + log / 2;
    y[k] = std::sqrt(6 * (std::sqrt(middle * middle - log / 0.147) - middle));
  }

  // Row k after elimination: step[k] - next[k] * step[k + 1] = the value that step[k] holds.
  std::vector<double> next(half);
  std::vector<double> step(half);
  // Once the largest step is below 3e-5 of a cell, the error is about its square.
  for (double largest = 1; largest > 3e-5;) {
    double lo = 0;
    double lo_density = inv_sqrtpi / sqrt2;
    double lo_tail = 0.5;
    for (std::size_t k = 0; k < half; ++k) {
      const double hi = k + 1 < half ? (y[k] + y[k + 1]) / 2 : 0;
      const double hi_density = k + 1 < half ? std::exp(-hi * hi / 2) * (inv_sqrtpi / sqrt2) : 0;
      const double hi_tail = k + 1 < half ? std::erfc(hi / sqrt2) / 2 : 0;
      const double per_mass = 1 / (lo_tail - hi_tail);
      const double centroid = (lo_density - hi_density) * per_mass;
      // How the centroid moves with the level below and the one above. The threshold at 0 stays.
      const double below = k > 0 ? lo_density * (centroid - lo) * per_mass / 2 : 0;
      const double above = hi_density * (hi - centroid) * per_mass / 2;
      const double per_pivot = 1 / (1 - below - above - (k > 0 ? below * next[k - 1] : 0));
      next[k] = above * per_pivot;
      step[k] = (centroid - y[k] + (k > 0 ? below * step[k - 1] : 0)) * per_pivot;
      lo = hi;
      lo_density = hi_density;
      lo_tail = hi_tail;
    }
    largest = 0;
    for (std::size_t k = half; k-- > 0;) {
      if (k + 1 < half) step[k] += next[k] * step[k + 1];
      largest = std::max(largest, std::abs(step[k]) / (y[k] - (k > 0 ? y[k - 1] : -y[0])));
      y[k] += step[k];
    }
  }
  for (std::size_t k = 0; k < half; ++k) levels[half - 1 - k] = -y[k];
  return levels;
}

}  // namespace baseline
