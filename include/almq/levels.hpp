// What can be said of anyone's list of levels: its distortion, its score and its update matrices.
#pragma once

#include <cstddef>
#include <span>
#include <type_traits>
#include <vector>

#include <almq/analysis/matrices.hpp>
#include <almq/analysis/score.hpp>
#include <almq/core/numbers.hpp>
#include <almq/solver/auto.hpp>

namespace almq {

namespace detail {

inline std::span<const double> checked_levels(const Numbers& levels) {
  checked_count(levels.size());
  require_ascending("levels", levels);
  return levels;
}

/// The exact rule with the same mapping as R.
template <Rule R>
using ExactTwin =
    std::conditional_t<R::mapping == Mapping::nearest, LloydMax,
                       std::conditional_t<R::mapping == Mapping::up, Envelope, LowerEnvelope>>;

template <Rule R, Source S>
double least_distortion(const S& source, std::size_t count) {
  const Solution best = Auto::solve(ExactTwin<R>{}, source, count, {});
  return best.distortion ? *best.distortion : tally_of(source, R::mapping, best.levels).distortion;
}

/// The sweeps of a rule from some levels, one at a time.
template <Rule R>
class Stepper {
 public:
  /// Empty `levels` stand for the paper's start.
  Stepper(const DensityView& density, std::size_t count, std::vector<double> levels,
          std::vector<double> pins)
      : problem_(density, count, {.pinned = std::move(pins), .start = std::move(levels)},
                 sweep_depth<R>),
        equations_(problem_.equations()),
        chain_(problem_.start()) {}
  Stepper(const Stepper&) = delete;
  Stepper& operator=(const Stepper&) = delete;

  [[nodiscard]] std::size_t size() const { return chain_.size(); }

  Transition step() {
    require_bounded(problem_.density.support(), "the update matrices need");
    const Chain before = chain_;
    equations_.load(chain_);
    equations_.sweep();
    equations_.store(chain_);
    return {before, chain_.points};
  }

  double rate() {
    Linearisation linear;
    equations_.linearise(chain_, linear);
    return sweep_rate(linear.jacobian);
  }

 private:
  Problem<R> problem_;
  decltype(problem_.equations()) equations_;
  Chain chain_;
};

}  // namespace detail

/// The mean squared error of `levels` on `source`, under the mapping of rule R.
template <Rule R = LloydMax, Source S>
double distortion(const S& source, const Numbers& levels) {
  return detail::tally_of(source, R::mapping, detail::checked_levels(levels)).distortion;
}

template <Rule R = LloydMax, Source S>
Score score(const S& source, const Numbers& levels) {
  detail::Tally tally = detail::tally_of(source, R::mapping, detail::checked_levels(levels));
  return detail::score_of(std::move(tally), detail::least_distortion<R>(source, levels.size()));
}

/// The matrices of the sweep that starts from `levels`, which may be any iterate.
template <Rule R, Density D>
UpdateMatrices update_matrices(const D& density, const Numbers& levels, Numbers pinned = {}) {
  const std::size_t count = detail::checked_levels(levels).size();
  return detail::matrices_of(
      detail::Stepper<R>(detail::DensityView(density), count, levels, std::move(pinned)).step());
}

}  // namespace almq
