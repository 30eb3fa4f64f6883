// The samples of a density on one interval, and the piece that can be fitted to them.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>
#include <optional>

#include <almq/detail/density/view.hpp>
#include <almq/detail/integration/piece.hpp>

namespace almq::detail {

inline constexpr double epsilon = std::numeric_limits<double>::epsilon();

/// An interval awaiting judgement. An open end is one where the density may jump or have a pole,
/// so it is sampled from just inside.
struct SampledInterval {
  Interval range;
  bool open_lo = true;
  bool open_hi = true;
  /// How often it has been halved, and how many of those halvings improved neither half.
  int depth = 0;
  int stalls = 0;

  /// Relative to the highest sample.
  NodeValues values = {};
  NodeValues roots = {};
  double log_height = -infinity;
  double lowest = 0;
  double error = 0;
  std::size_t peak = 0;
  /// A point where the density is infinite.
  std::optional<double> pole = {};

  /// About how many doubles the interval holds.
  [[nodiscard]] double doubles() const {
    const double spacing = epsilon * std::max(std::abs(range.lo), std::abs(range.hi));
    return range.width() / std::max(spacing, 1e-300);
  }

  /// Too few doubles for sixteen distinct nodes: the fit is then a straight line.
  [[nodiscard]] bool narrow() const { return doubles() < 256; }

  /// A lone high sample inside, which may be the foot of a peak of any height.
  [[nodiscard]] bool spiked() const {
    if (peak == 0 || peak == node_count - 1) return false;
    return std::max(values[std::max<std::size_t>(peak, 2) - 2],
                    values[std::min(peak + 2, node_count - 1)]) < 1e-4;
  }

  void sample(const DensityView& density) {
    const Piece frame = Piece::spanning(range.lo, range.hi);
    NodeValues x;
    const NodeValues& nodes = chebyshev().nodes;
    for (std::size_t j = 0; j < node_count; ++j) x[j] = frame.origin + frame.radius * nodes[j];
    const double inset = range.width() * 0x1p-50;
    x.front() = open_lo ? inside(range.lo, inset) : range.lo;
    x.back() = open_hi ? inside(range.hi, -inset) : range.hi;
    if (narrow()) {
      for (double& point : x) point = std::min(std::max(point, x.front()), x.back());
    }
    NodeValues logs;
    density.logs(x.data(), logs.data(), node_count);
    measure(x, logs);
    if (log_height == -infinity) return;

    // The nodes were rounded to doubles. In an interval that is narrow for its distance from zero,
    // that would pass for noise in the density.
    if (!narrow() && doubles() < 0x1p45) {
      for (double& point : x) point = frame.local(point, 0);
      values = resample(x, values);
    }
    error = narrow() ? departure_from_line(x) : ChebyshevFit(values).error();
  }

  [[nodiscard]] Piece piece() const {
    Piece piece = Piece::spanning(range.lo, range.hi);
    piece.roots = roots;
    piece.log_height = log_height;
    piece.error = error;
    const bool unresolved = error > 1e-3 || doubles() < 4;  // a constant cannot swing below zero
    if (unresolved || narrow()) {
      piece.polynomial.coefficients[0] = (values.back() + values.front()) / 2;
      piece.polynomial.coefficients[1] = unresolved ? 0 : (values.back() - values.front()) / 2;
    } else {
      piece.polynomial = ChebyshevFit(values).polynomial();
    }
    return piece;
  }

  /// The power law through samples towards the open end where the interval peaks, if they follow
  /// one.
  [[nodiscard]] std::optional<Piece> power_law(const DensityView& density) const {
    const bool at_lo = peak == 0 && open_lo;
    if (narrow() || !(at_lo || (peak == node_count - 1 && open_hi))) return {};
    const double origin = at_lo ? range.lo : range.hi;
    const double radius = at_lo ? range.width() : -range.width();
    const std::array<double, 3> x{origin + radius / 2, origin + radius / 16, origin + radius / 128};
    std::array<double, 3> logs{};
    density.logs(x.data(), logs.data(), x.size());
    const auto exponent_at = [&](std::size_t i) {
      return (logs[i + 1] - logs[i]) / std::log((x[i] - origin) / (x[i + 1] - origin));
    };
    const double exponent = exponent_at(1);
    const double drift = std::abs(exponent - exponent_at(0));
    // The sample nearest the end shows whether the law holds all the way in.
    const double nearest = inside(origin, radius * 0x1p-50) - origin;
    const double climb = exponent * std::log((x[2] - origin) / nearest);
    if (!(drift < exponent / 100 && std::abs(log_height - logs[2] - climb) < 0.5 + climb / 10)) {
      return {};
    }
    Piece piece = Piece::power_law(range, origin, radius, exponent,
                                   logs[1] + exponent * std::log((x[1] - origin) / radius));
    piece.error = drift / std::abs(1 - exponent);
    return piece;
  }

 private:
  static double inside(double end, double inset) {
    const double point = end + inset;
    return point != end ? point : std::nextafter(end, std::copysign(infinity, inset));
  }

  void measure(const NodeValues& x, NodeValues& logs) {
    for (;; logs[peak] = -infinity) {
      log_height = logs[0];
      for (const double value : logs) log_height = std::max(log_height, value);
      for (peak = 0; logs[peak] != log_height;) ++peak;
      if (log_height < infinity) break;
      pole = x[peak];
    }
    if (log_height == -infinity) return;
    lowest = on_widest_lanes([&]<class Pack>(std::type_identity<Pack>) ALMQ_INLINE {
      Pack negated_lowest = -1.0;
      for (std::size_t j = 0; j < node_count; j += Pack::size) {
        const Pack root = exp(max(Pack::load(&logs[j]) - log_height, -600.0) * (1.0 / 3));
        const Pack kept = select(root < 1e-80, 0.0, root);
        const Pack value = kept * kept * kept;
        kept.store(&roots[j]);
        value.store(&values[j]);
        negated_lowest = max(negated_lowest, -value);
      }
      return -negated_lowest.largest();
    });
  }

  [[nodiscard]] double departure_from_line(const NodeValues& x) const {
    double worst = 0;
    for (std::size_t j = 1; x.front() < x.back() && j + 1 < node_count; ++j) {
      const double t = (x[j] - x.front()) / (x.back() - x.front());
      worst = std::max(worst, std::abs(std::lerp(values.front(), values.back(), t) - values[j]));
    }
    return worst;
  }
};

}  // namespace almq::detail
