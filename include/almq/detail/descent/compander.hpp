// As K grows, the optimal levels come to have a density proportional to the cube root of the
// source's (Panter and Dite). Spacing levels that way starts Newton's method close to its goal.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

#include <almq/detail/integration/density_fit.hpp>

namespace almq::detail {

/// The running integral of f^(1/3), in pieces between the nodes of a fit.
class Compander {
 public:
  explicit Compander(const DensityFit& fit) {
    knots_.resize(fit.pieces().size() * node_count);
    Knot* next = knots_.data();
    const NodeValues& nodes = chebyshev().nodes;
    double sum = 0;
    for (const Piece& piece : fit.pieces()) {
      if (piece.height == 0 || piece.exponent != 0) continue;
      const double scale = std::cbrt(piece.height) * piece.radius / 2;
      *next++ = {piece.lo, sum, 0};
      for (std::size_t j = 1; j < node_count; ++j) {
        const double both = piece.roots[j - 1] + piece.roots[j];
        sum += scale * (nodes[j] - nodes[j - 1]) * both;
        *next++ = {std::clamp(piece.origin + piece.radius * nodes[j], piece.lo, piece.hi), sum,
                   (piece.roots[j - 1] - piece.roots[j]) / (both + 1e-300)};
      }
    }
    knots_.resize(static_cast<std::size_t>(next - knots_.data()));
  }

  [[nodiscard]] double share(Interval range) const { return sum_at(range.hi) - sum_at(range.lo); }

  /// Appends `count` points evenly spaced in the integral over `range`. The margins between the
  /// outer points and the range's ends are in units of that spacing.
  void spread(Interval range, std::size_t count, double lo_margin, double hi_margin,
              std::vector<double>& out) const {
    const double start = sum_at(range.lo);
    const double spacing = share(range) / (lo_margin + hi_margin + static_cast<double>(count) - 1);
    const Knot* knot = after(&Knot::sum, start);
    const std::size_t first = out.size();
    out.resize(first + count);
    for (std::size_t i = 0; i < count; ++i) {
      const double goal = start + spacing * (lo_margin + static_cast<double>(i));
      while (knot != &knots_.back() && knot->sum < goal) ++knot;
      out[first + i] = place(knot, goal);
    }
  }

  /// How fast the density thins towards the lower or upper end of the mass, over the outermost of
  /// `count` cells: the power of the integral that its integrand follows there. It is 0 for a flat
  /// end, p / (p + 3) where f goes as x^p, 1 for an exponential tail and more for a heavy one.
  [[nodiscard]] double thinning(bool upper, std::size_t count) const {
    const auto inwards = [&](double cells) {
      const double part = cells / static_cast<double>(count + 3);
      const double goal = knots_.back().sum * (upper ? 1 - part : part);
      return place(after(&Knot::sum, goal), goal);
    };
    // Two stretches, the second twice as far in, have lengths in the ratio 2^(1 - power).
    const double middle = inwards(1.4);
    const double power = 1 - std::log2((inwards(2.8) - middle) / (middle - inwards(0.7)));
    return power > 0 ? std::min(power, 4.0) : 0;
  }

 private:
  /// On the piece that ends here, the part t of its integral is reached at the part
  /// t - skew t (1 - t) of its length. The spacing then has no steps for Newton's method to undo.
  struct Knot {
    double x, sum, skew;
  };

  /// The end of the piece in which `field` passes `value`.
  [[nodiscard]] const Knot* after(double Knot::* field, double value) const {
    return std::partition_point(&knots_[1], &knots_.back(),
                                [&](const Knot& knot) { return knot.*field <= value; });
  }

  static double place(const Knot* end, double sum) {
    const Knot& begin = end[-1];
    if (sum >= end->sum) return end->x;
    if (sum <= begin.sum) return begin.x;
    const double t = (sum - begin.sum) / (end->sum - begin.sum);
    return begin.x + (t - end->skew * t * (1 - t)) * (end->x - begin.x);
  }

  [[nodiscard]] double sum_at(double x) const {
    const Knot* end = after(&Knot::x, x);
    const Knot& begin = end[-1];
    if (x >= end->x) return end->sum;
    if (x <= begin.x) return begin.sum;
    const double u = (x - begin.x) / (end->x - begin.x);
    const double rest = 1 - end->skew;
    const double t = 2 * u / (rest + std::sqrt(std::max(rest * rest + 4 * end->skew * u, 0.0)));
    return begin.sum + t * (end->sum - begin.sum);
  }

  std::vector<Knot> knots_;
};

}  // namespace almq::detail
