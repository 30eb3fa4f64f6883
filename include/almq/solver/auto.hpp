#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include <almq/rule/exact.hpp>
#include <almq/solver/chord_newton.hpp>
#include <almq/solver/exchange.hpp>
#include <almq/solver/on_data.hpp>
#include <almq/solver/problem.hpp>
#include <almq/solver/symmetry.hpp>

namespace almq {

/// The fastest way to the answer: for a chord rule the fixed point that Abeo would reach, and for
/// the exact rules the global optimum.
struct Auto {
  template <Rule R, Density D>
  static Solution solve(R /*rule*/, const D& density, std::size_t count, const Options& options) {
    const detail::Problem<R> problem(detail::DensityView(density), count, options);
    if constexpr (ChordRule<R>) {
      return fixed_point(problem);
    } else {
      return optimum(problem);
    }
  }

  template <Rule R, DataSource S>
  static Solution solve(R rule, const S& source, std::size_t count, const Options& options) {
    if constexpr (ExactRule<R>) {
      return detail::solve_exactly(R::mapping, source, count, options);
    } else {
      return detail::solve_on_estimate<Auto>(rule, source, count, options);
    }
  }

 private:
  template <ChordRule R>
  static Solution fixed_point(const detail::Problem<R>& problem) {
    // About a second of sweeps, so that a rule with no fixed point fails promptly.
    const auto cap =
        static_cast<std::int64_t>(2000 + (std::size_t{1} << 27) / (problem.count + 64));
    detail::Progress progress(problem.options, problem.profile, R::mapping, cap);
    detail::Chain chain = problem.start();
    progress.begin(chain);
    detail::ChordNewton<R>(problem.density, problem.options.threads, progress)
        .run(chain, problem.profile.shape().log_concave);
    return progress.finish(chain.levels(), Guarantee::fixed_point);
  }

  template <IntegralRule R>
  static Solution optimum(const detail::Problem<R>& problem) {
    const detail::Profile& profile = problem.profile;
    const Shape& shape = profile.shape();
    const Interval support = profile.support();
    // Between held levels a log-concave density has one local minimum, unless an envelope is
    // pinned beyond the support and so has the support's end as a crease.
    const bool unique =
        shape.log_concave &&
        (R::mapping == Mapping::nearest ||
         std::ranges::all_of(problem.held, [&](double level) { return support.contains(level); }));
    const std::optional<double> centre =
        ExactRule<R> && unique && problem.held.empty() && problem.count > 1 ? shape.centre
                                                                            : std::nullopt;
    const detail::Compander compander(profile);
    detail::Chain chain = centre ? detail::half_chain(compander, *centre, support.hi, problem.count)
                          : unique
                              ? problem.chain(detail::compander_levels(compander, R::mapping,
                                                                       problem.count, problem.held))
                              : problem.chain(detail::grid_levels(profile, compander, R::mapping,
                                                                  problem.count, problem.held));
    if (centre) detail::require_distinct(chain.points, chain.size());

    detail::Progress progress(problem.options, profile, R::mapping, 2000);
    detail::Descent<R> descent(profile, problem.options.threads);
    progress.begin(chain);
    double cost = descent.run(chain, progress);
    if (!centre && progress.converged() &&
        detail::Exchange<R>(profile, compander, descent).run(chain, cost)) {
      cost = descent.run(chain, progress);
    }
    std::vector<double> levels = chain.levels();
    if (ExactRule<R> && R::mapping == Mapping::nearest && !centre && progress.converged()) {
      detail::symmetrise(profile, problem.held, levels);
    }
    if constexpr (!ExactRule<R>) return progress.finish(std::move(levels), Guarantee::fixed_point);
    // The last step changes the cost by its own square, which only a loose tolerance would show.
    const bool current = progress.tolerance() <= 1e-7;
    return progress.finish(std::move(levels),
                           unique ? Guarantee::global_optimum : Guarantee::grid_optimum,
                           current ? std::optional(centre ? 2 * cost : cost) : std::nullopt);
  }
};

}  // namespace almq
