// What Abeo and Auto share: a checked design problem on a density, and its rule's equations.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include <almq/detail/descent/integral_equations.hpp>
#include <almq/detail/descent/start.hpp>
#include <almq/detail/iteration/request.hpp>
#include <almq/detail/sweep/chord_equations.hpp>
#include <almq/rule/rule.hpp>

namespace almq::detail {

template <Rule R>
class Problem {
 public:
  /// The fit serves `depth` times as many levels as `count`.
  Problem(const DensityView& view, std::size_t level_count, const Options& choices,
          double depth = 1)
      : density(view),
        count(checked_count(level_count)),
        options(checked_options(choices, count)),
        held(checked_held_levels()),
        fit(fit_for(view, R::mapping, {depth * static_cast<double>(count)})) {
    density = density.with_bulk(fit.bulk());
  }

  [[nodiscard]] Chain chain(std::span<const double> levels) const {
    require_distinct(levels, count);
    return Chain::of(R::mapping, density.support(), levels, held);
  }

  [[nodiscard]] Chain spread(const Compander& compander) const {
    return chain(compander_levels(compander, R::mapping, count, held));
  }

  /// The caller's start, or the paper's. That knows no pins or unbounded supports, where the
  /// cube-root law stands in.
  [[nodiscard]] Chain start() const {
    if (!options.start.empty()) return chain(options.start);
    if constexpr (IntegralRule<R>) {
      if (!density.support().bounded() || !options.pinned.empty()) return spread(Compander(fit));
    }
    return chain(even_levels(R::mapping, density.support(), count));
  }

  [[nodiscard]] auto equations() const {
    if constexpr (ChordRule<R>) {
      return ChordEquations<R>(density, fit.error(), options.threads);
    } else {
      return IntegralEquations<R>(fit, options.threads);
    }
  }

  DensityView density;
  std::size_t count;
  Options options;
  std::vector<double> held;
  DensityFit fit;

 private:
  [[nodiscard]] std::vector<double> checked_held_levels() const {
    const Interval support = density.support();
    if constexpr (ChordRule<R>) {
      require_bounded(support, "Alm and Aeq need");
      if (!options.pinned.empty())
        reject("Alm and Aeq take no pinned levels: use LloydMax or Envelope");
    }
    require_room(support, count);
    std::vector<double> levels = held_levels(R::mapping, support, count, options.pinned);
    if (!options.start.empty()) require_iterate("start", options.start, support, levels);
    return levels;
  }
};

/// Sweeps from an arbitrary start pass through tails that no solution's levels reach.
template <Rule R>
inline constexpr double sweep_depth = IntegralRule<R> ? 1e12 : 1;

}  // namespace almq::detail
