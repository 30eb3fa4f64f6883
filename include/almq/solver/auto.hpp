#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <string>

#include <almq/detail/design/on_data.hpp>
#include <almq/detail/design/optimum.hpp>
#include <almq/detail/design/problem.hpp>
#include <almq/detail/sweep/chord_newton.hpp>
#include <almq/detail/sweep/obstacles.hpp>
#include <almq/rule/exact.hpp>

namespace almq {

/// The fastest way to the answer: for a chord rule the fixed point that Abeo would reach, and for
/// the exact rules the global optimum.
struct Auto {
  template <Rule R, Density D>
  static Solution solve(R /*rule*/, const D& density, std::size_t count, const Options& options) {
    const detail::Problem<R> problem(detail::DensityView(density), count, options);
    if constexpr (ChordRule<R>) {
      return fixed_point(problem);
    } else if constexpr (ExactRule<R>) {
      return detail::global_optimum(problem);
    } else {
      return local_minimum(problem);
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
    const std::string obstacle = detail::obstacle_in(problem.fit);
    detail::Progress progress(problem.options, problem.fit, R::mapping,
                              detail::patience(problem.count, !obstacle.empty()));
    if (!obstacle.empty()) progress.blame(detail::blame_on(obstacle));
    detail::Chain chain = problem.start();
    progress.begin(chain);
    detail::ChordNewton<R>(problem.density, problem.equations(), progress)
        .run(chain, problem.fit.shape().log_concave);
    return progress.finish(chain.levels(), Guarantee::fixed_point);
  }

  /// A user's cost is not the distortion, so the partition of a grid says nothing of its optimum.
  template <IntegralRule R>
  static Solution local_minimum(const detail::Problem<R>& problem) {
    detail::Chain chain = problem.options.start.empty()
                              ? problem.spread(detail::Compander(problem.fit))
                              : problem.start();
    detail::Progress progress(problem.options, problem.fit, R::mapping, detail::descent_cap);
    progress.begin(chain);
    detail::Descent<R>(problem.fit, problem.options.threads, false).run(chain, progress);
    return progress.finish(chain.levels(), Guarantee::fixed_point);
  }
};

}  // namespace almq
