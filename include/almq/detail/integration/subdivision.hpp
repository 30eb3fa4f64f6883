// Covers a density with pieces by halving intervals until each fit is good enough for the cells
// that will lie on it. Kinks, jumps and poles need no hint: halving closes in on them until what is
// left holds too little mass to matter.
//
// A design with K levels has about K f^(1/3) / I of them per unit length, where I is the integral
// of f^(1/3). That is how an interval's worth is judged. Intervals are taken in order of worth, so
// the part of I found so far, always an underestimate and so safe, is soon close.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <optional>
#include <utility>
#include <vector>

#include <almq/detail/integration/first_edges.hpp>
#include <almq/detail/integration/sampled_interval.hpp>

namespace almq::detail {

class Subdivision {
 public:
  /// `resolution` is the number of levels that the pieces must serve.
  Subdivision(const DensityView& density, const std::vector<double>& landmarks, Scan scan,
              double resolution)
      : density_(density), resolution_(resolution), scanned_(scan != Scan::none) {
    std::vector<double> edges = first_edges(density.support(), landmarks, scan);
    pieces_ = add_tails(density, edges, resolution);
    pieces_.reserve(64);
    intervals_.reserve(32);
    for (std::size_t i = 1; i < edges.size(); ++i) {
      enqueue(sampled({.range = {edges[i - 1], edges[i]}}));
    }
    const std::size_t most_pieces = edges.size() * 64 + (std::size_t{1} << 18);
    while (!queue_.empty()) {
      std::pop_heap(queue_.begin(), queue_.end());
      const auto [log_share, slot] = queue_.back();
      queue_.pop_back();
      if (!settle(intervals_[slot], log_share)) halve(SampledInterval(intervals_[slot]));
      free_slots_.push_back(slot);
      if (pieces_.size() + queue_.size() > most_pieces) {
        reject("the density is too rough or noisy to integrate near x = ",
               intervals_[slot].range.lo, ": smooth it, or give it as a table or a histogram");
      }
    }
  }

  /// In no order, with gaps where the density is zero.
  [[nodiscard]] std::vector<Piece>& pieces() { return pieces_; }
  /// Points where a sample was infinite. A subdivision that has them as landmarks is more accurate.
  [[nodiscard]] const std::vector<double>& poles() const { return poles_; }

 private:
  static constexpr double tolerance = 1e-13;

  SampledInterval sampled(SampledInterval interval) {
    interval.sample(density_);
    if (interval.pole) poles_.push_back(*interval.pole);
    return interval;
  }

  static double log_share_of(double log_height, double width) {
    return log_height / 3 + std::log(width);
  }

  void enqueue(const SampledInterval& interval) {
    if (interval.log_height == -infinity) return;
    if (free_slots_.empty()) {
      free_slots_.push_back(intervals_.size());
      intervals_.push_back(interval);
    } else {
      intervals_[free_slots_.back()] = interval;
    }
    queue_.emplace_back(log_share_of(interval.log_height, interval.range.width()),
                        free_slots_.back());
    free_slots_.pop_back();
    std::push_heap(queue_.begin(), queue_.end());
  }

  /// The number of levels on a stretch with this share, at most.
  [[nodiscard]] double levels_on(double log_share) const {
    return found_ > 0 ? resolution_ * std::exp(log_share - log_unit_) / found_ : infinity;
  }

  /// The relative error that a stretch holding `levels` levels may have. One that is a fraction of
  /// a cell may err in proportion. In a far tail the cell has more mass than that suggests: its
  /// distortion is like any other's, and it reaches no farther than the mass found so far.
  /// Beside a pole a stretch holds much mass and no level, and must not spoil the total.
  [[nodiscard]] double allowance(Interval range, double log_height, double levels) const {
    if (levels >= 1) return tolerance;
    const double reach = std::max(range.hi, hull_.hi) - std::min(range.lo, hull_.lo);
    const double excess = std::max(1.0, range.width() / reach / levels);
    const double part_of_mass = std::exp(log_height + std::log(range.width()) - log_heaviest_);
    return tolerance * std::min(excess * excess / levels, std::max(1.0, 10 / part_of_mass));
  }

  /// Makes a piece of the interval if it needs no more halving.
  bool settle(const SampledInterval& interval, double log_share) {
    const double levels = levels_on(log_share);
    const double rounding = epsilon * (8 + 2 * std::abs(interval.log_height));
    const double error = interval.error > 1e-3 ? 1 : interval.error;
    const bool fits = error <= std::max(tolerance, rounding) || interval.stalls >= 5 ||
                      error <= allowance(interval.range, interval.log_height, levels);
    // The error is relative to the highest sample, which says little of cells far below it.
    const bool steep = interval.lowest < 1e-3 && levels > 8;
    const bool indivisible = interval.doubles() < 1.01 && !splits(interval.range);
    if (indivisible || (fits && !steep && !(scanned_ && interval.spiked()))) {
      pieces_.push_back(interval.piece());
      if (found_ == 0) log_unit_ = log_share;
      found_ +=
          (interval.roots.front() + interval.roots.back()) / 2 * std::exp(log_share - log_unit_);
      if (interval.lowest > 1e-3)
        log_heaviest_ =
            std::max(log_heaviest_, 3 * log_share - 2 * std::log(interval.range.width()));
      hull_ = {std::min(hull_.lo, interval.range.lo), std::max(hull_.hi, interval.range.hi)};
      return true;
    }
    return settle_pole(interval);
  }

  bool settle_pole(const SampledInterval& interval) {
    const bool last_chance = interval.doubles() < 0x1p19;
    if (interval.depth < 12 && !last_chance) return false;
    const std::optional<Piece> law = interval.power_law(density_);
    if (!law) return false;
    if (law->exponent > 1 - 1e-12) {
      if (!last_chance && interval.log_height < 600) return false;
      reject("the density has infinite mass: it has a pole of order ",
             static_cast<float>(law->exponent), " at x = ", law->origin,
             "; keep the support away from it");
    }
    const double log_mean = law->log_height - std::log1p(-law->exponent);
    const double levels = levels_on(log_share_of(log_mean, interval.range.width()));
    const bool holds_no_level = levels < 1e-3;
    if (!last_chance &&
        !(holds_no_level && law->error <= allowance(interval.range, log_mean, levels)))
      return false;
    pieces_.push_back(*law);
    return true;
  }

  static bool splits(Interval range) {
    const double middle = range.lo + range.width() / 2;
    return range.lo < middle && middle < range.hi && range.width() > 1e-300;
  }

  void halve(const SampledInterval& whole) {
    const double middle = whole.range.lo + whole.range.width() / 2;
    const int depth = whole.depth + 1;
    std::array halves{sampled({{whole.range.lo, middle}, whole.open_lo, false, depth}),
                      sampled({{middle, whole.range.hi}, false, whole.open_hi, depth})};
    // Halving cures a smooth stretch at once and confines a kink or a jump to one half. Small
    // errors that stay in both halves are the noise of the density's own arithmetic.
    const auto noisy = [&](const SampledInterval& half) {
      return half.error > whole.error / 16 && half.error < 1e-5 + 4 / half.doubles() &&
             !half.narrow();
    };
    const int stalls = whole.stalls + (noisy(halves[0]) && noisy(halves[1]) ? 1 : 0);
    for (SampledInterval& half : halves) {
      half.stalls = stalls;
      enqueue(half);
    }
  }

  const DensityView& density_;
  double resolution_;
  bool scanned_;
  std::vector<Piece> pieces_;
  std::vector<double> poles_;
  std::vector<SampledInterval> intervals_;
  std::vector<std::size_t> free_slots_;
  std::vector<std::pair<double, std::size_t>> queue_;  // a heap of (log share, slot)
  // The integral of f^(1/3) over the pieces so far is found_ * exp(log_unit_), and they span hull_.
  double log_unit_ = 0;
  double found_ = 0;
  Interval hull_{infinity, -infinity};
  double log_heaviest_ = -infinity;  // about the mass of the heaviest piece so far
};

/// The pieces of a density, searching as hard as it takes to find its mass.
inline std::vector<Piece> subdivide(const DensityView& density, const Shape& shape,
                                    double resolution) {
  for (const Scan scan : {shape.complete ? Scan::none : Scan::coarse, Scan::fine}) {
    Subdivision first(density, shape.landmarks, scan, resolution);
    if (first.pieces().empty()) continue;
    if (first.poles().empty()) return std::move(first.pieces());
    std::vector<double> landmarks = first.poles();
    landmarks.insert(landmarks.end(), shape.landmarks.begin(), shape.landmarks.end());
    Subdivision second(density, landmarks, scan, resolution);
    if (second.poles().empty()) return std::move(second.pieces());
    reject("the density is infinite around x = ", second.poles().front(),
           ": it may be infinite at single points only; if its formula cancels there, as ",
           "exp(x) - 1 does near zero, write one that keeps its digits");
  }
  reject("the density has zero total mass on [", density.support().lo, ", ", density.support().hi,
         "]. If it has a very narrow peak, name the place in Shape::landmarks; if it underflows, ",
         "give it a log_pdf");
}

}  // namespace almq::detail
