// The partition of weighted atoms into K cells with the least squared error.
//
// The least error D(k) of k cells is convex in k, so some penalty per cell makes K cells a best
// choice. One pass finds the best partition for a given penalty in O(n) memory, and a search finds
// the penalty. Where D is straight around K, no penalty singles K out. Two partitions on either
// side of K are then best for the same penalty, and the front of one joins the back of the other.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <numeric>
#include <span>
#include <utility>
#include <vector>

#include <almq/core/errors.hpp>
#include <almq/core/mapping.hpp>
#include <almq/data/atoms.hpp>
#include <almq/data/scale.hpp>
#include <almq/rule/cell_cost.hpp>
#include <almq/solver/partition_guess.hpp>
#include <almq/solver/partition_pass.hpp>
#include <almq/solver/partition_pins.hpp>

namespace almq::detail {

inline Cuts one_cell_per_atom(std::size_t size) {
  Cuts cuts(size + 1);
  std::iota(cuts.begin(), cuts.end(), std::uint32_t{0});
  return cuts;
}

/// Joins the front of `many` to the back of `few` to make `count` cells. The joint is a cell of
/// `many` that lies inside one of `few`. By the quadrangle inequality the exchange costs nothing.
inline Cuts splice(const Cuts& few, const Cuts& many, std::size_t count) {
  const std::size_t extra = count + 1 - few.size();
  std::size_t joint = 1;
  while (many[joint + extra] > few[joint]) ++joint;
  Cuts cuts(count + 1);
  for (std::size_t i = 0; i <= count; ++i) cuts[i] = i < joint + extra ? many[i] : few[i - extra];
  return cuts;
}

/// Searches for the penalty that gives `count` cells, which must be fewer than the atoms.
class PenaltySearch {
 public:
  PenaltySearch(const CellCosts& costs, std::span<const Fence> fences, std::size_t count)
      : costs_(costs), pass_(costs, fences), count_(count), target_(static_cast<double>(count)) {}

  [[nodiscard]] Cuts run() {
    double penalty = guess_penalty(costs_, count_);
    bool on_chord = false;
    for (int passes = 0; passes < max_passes; ++passes) {
      Trial trial = attempt(std::clamp(penalty, least_cost / 0x1p40, greatest_penalty));
      if (trial.cells == target_) {
        // A penalty far above the error has rounded it away. The error itself is penalty enough.
        if (trial.penalty <= 64 * trial.cost) return std::move(trial.cuts);
        penalty = 2 * trial.cost;
        on_chord = false;
        continue;
      }
      if (on_chord && !under_chord(trial)) return splice(few_.cuts, many_.cuts, count_);
      const double width = many_.cells - few_.cells;
      const bool was_bracketed = bracketed();
      (trial.cells < target_ ? few_ : many_) = std::move(trial);
      if (bracketed()) {
        // Interpolation aims at the count, but only the chord is sure to make progress.
        on_chord = !on_chord && was_bracketed && many_.cells - few_.cells > width / 2;
        penalty = on_chord ? chord() : interpolate();
      } else if (few_.penalty * target_ < few_.cost * 0x1p-53) {
        // No further cell can change the error's last digit.
        return splice(few_.cuts, one_cell_per_atom(costs_.size()), count_);
      } else {
        penalty = extrapolate(passes);
      }
    }
    throw ConvergenceError(message("no partition of ", costs_.size(), " values into ", count_,
                                   " cells was found in ", max_passes, " passes"));
  }

 private:
  static constexpr int max_passes = 500;
  static constexpr double least_cost = 0x1p-960;
  static constexpr double greatest_penalty = 0x1p990;

  struct Trial {
    Cuts cuts;
    double cells = 0;
    double cost = 0;
    double penalty = 0;
  };

  Trial attempt(double penalty) {
    Trial trial{pass_.run(penalty), 0, 0, penalty};
    trial.cells = static_cast<double>(trial.cuts.size() - 1);
    for (std::size_t k = 1; k < trial.cuts.size(); ++k) {
      trial.cost += costs_.cost(trial.cuts[k - 1], trial.cuts[k]);
    }
    if (trial.cells <= target_ && trial.cost < least_cost) {
      reject("the values span too many orders of magnitude: at ", count_,
             " levels the error is under 1e-280 of the largest value, and cannot be compared");
    }
    return trial;
  }

  [[nodiscard]] bool bracketed() const { return few_.cells > 0 && many_.cells > 0; }

  /// The penalty at which both ends of the bracket do equally well.
  [[nodiscard]] double chord() const {
    return (few_.cost - many_.cost) / (many_.cells - few_.cells);
  }

  /// Whether a trial at the chord's penalty beats the bracket's ends by more than rounding.
  [[nodiscard]] bool under_chord(const Trial& trial) const {
    const Trial& end = trial.cells < target_ ? few_ : many_;
    const double gain = (end.cost - trial.cost) + trial.penalty * (end.cells - trial.cells);
    return gain > 1e-13 * (many_.cost + trial.penalty * (many_.cells - target_));
  }

  /// The power law through both ends of the bracket.
  [[nodiscard]] double interpolate() const {
    const double t = std::log(target_ / few_.cells) / std::log(many_.cells / few_.cells);
    return std::pow(few_.penalty, 1 - t) * std::pow(many_.penalty, t);
  }

  /// The penalty goes as cells^-3. The step grows each time that law falls short.
  [[nodiscard]] double extrapolate(int misses) const {
    const Trial& last = few_.cells > 0 ? few_ : many_;
    const double power = 3 * std::pow(3.0, std::min(misses, 40));
    const double factor = std::clamp(std::pow(last.cells / target_, power), 0x1p-100, 0x1p100);
    if (last.cells > target_) return last.penalty * factor;
    // The missing cells cannot save more than all of the error.
    return std::min(last.penalty * factor, last.cost / (target_ - last.cells));
  }

  CellCosts costs_;
  PenaltyPass pass_;
  std::size_t count_;
  double target_;
  Trial few_, many_;
};

/// Refuses an envelope that no `count` levels, `pins` among them, can give.
inline void require_cover(Mapping mapping, const Atoms& atoms, std::size_t count,
                          std::span<const double> pins) {
  if (mapping == Mapping::nearest) return;
  const bool up = mapping == Mapping::up;
  const double extreme = up ? atoms.edge.back() : atoms.edge.front();
  if (!std::isfinite(extreme)) reject("the source reaches ", extreme, "; no level can cover it");
  if (pins.size() == count && (up ? pins.back() < extreme : pins.front() > extreme)) {
    reject("pinned takes all ", count, " levels, and none is at or ", up ? "above " : "below ",
           extreme, "; an envelope needs a level that covers the source");
  }
}

/// The `count` ascending levels with the least squared error on the atoms, or fewer if every atom
/// has its own. `pins` are among them, and must be ascending, finite and at most `count`.
inline std::vector<double> optimal_levels(Mapping mapping, const Atoms& atoms, std::size_t count,
                                          std::span<const double> pins) {
  if (count == 0) reject("count is 0; it must be at least 1");
  if (atoms.mean.empty() || atoms.mean.size() > max_atoms) {
    reject("the source has ", atoms.mean.size(), " distinct values; it must have 1 to ", max_atoms);
  }
  require_cover(mapping, atoms, count, pins);
  if (pins.size() == count) return {pins.begin(), pins.end()};

  const PinnedAtoms pinned(mapping, atoms, pins);
  const CellCosts costs(mapping, pinned.atoms(), weight_scale(atoms.weight));
  const Cuts cuts = count >= costs.size() ? one_cell_per_atom(costs.size())
                    : count == 1          ? Cuts{0, static_cast<std::uint32_t>(costs.size())}
                                          : PenaltySearch(costs, pinned.fences(), count).run();
  std::vector<double> levels(cuts.size() - 1);
  for (std::size_t k = 0; k < levels.size(); ++k) levels[k] = costs.level(cuts[k], cuts[k + 1]);
  return levels;
}

}  // namespace almq::detail
