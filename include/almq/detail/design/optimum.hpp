// The least distortion on a density: a start in the best basin, then Newton's method.
#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>
#include <vector>

#include <almq/detail/descent/exchange.hpp>
#include <almq/detail/descent/grid_start.hpp>
#include <almq/detail/descent/symmetry.hpp>
#include <almq/detail/design/problem.hpp>
#include <almq/rule/exact.hpp>

namespace almq::detail {

/// Between held levels a log-concave density has one local minimum, unless an envelope is pinned
/// beyond the support and so has the support's end as a crease.
template <ExactRule R>
bool has_one_basin(const Problem<R>& problem) {
  const Interval support = problem.fit.support();
  return problem.fit.shape().log_concave &&
         (R::mapping == Mapping::nearest ||
          (support.contains(problem.held.front()) && support.contains(problem.held.back())));
}

inline constexpr std::size_t coarse_grid = 8;

template <ExactRule R>
Chain grid_chain(const Problem<R>& problem, const Compander& compander, std::size_t per_cell) {
  return problem.chain(grid_levels(problem.fit, compander, R::mapping, problem.count, problem.held,
                                   grid_parts(problem.count, per_cell)));
}

/// The intervals a cell of the second grid. Barriers between levels are the sign of other basins,
/// and the more there are the finer a grid must be to rank them.
inline std::size_t finer_grid(std::size_t count, std::size_t barriers) {
  if (barriers == 0) return coarse_grid;
  return barriers < 8 ? std::clamp<std::size_t>(12288 / count, 48, 256) : 256;
}

/// Returns whether `chain`, a local minimum with this cost, was replaced.
template <ExactRule R>
bool find_better_basin(const Problem<R>& problem, const Compander& compander, Descent<R>& descent,
                       Chain& chain, double cost) {
  Exchange<R> exchange(problem.fit, compander, descent);
  const std::size_t per_cell = finer_grid(problem.count, exchange.barriers(chain));
  double least = cost;
  if (grid_parts(problem.count, per_cell) > grid_parts(problem.count, coarse_grid)) {
    Chain rival = grid_chain(problem, compander, per_cell);
    least = std::min(cost, exchange.settle(rival));
    if (least < cost) chain = std::move(rival);
  }
  return exchange.run(chain, least) < cost;
}

/// A tail that barely has a variance draws the outer levels on until the density underflows.
inline void require_within_range(const DensityFit& fit, const std::vector<double>& levels) {
  for (const double level : {levels.front(), levels.back()}) {
    const Piece& piece = Integrator(fit, level).above(level, 0);
    if (piece.exponent == 0 || piece.density(level, 0) > 1e-300) continue;
    reject("the density's tail is so heavy that K = ", levels.size(),
           " levels reach beyond x = ", level,
           ", where double precision ends: ask for fewer, or truncate it");
  }
}

template <ExactRule R>
Solution global_optimum(const Problem<R>& problem) {
  const DensityFit& fit = problem.fit;
  const bool unique = has_one_basin(problem);
  const std::optional<double> centre =
      unique && problem.held.empty() && problem.count > 1 ? fit.shape().centre : std::nullopt;
  const Compander compander(fit);
  Chain chain = centre   ? half_chain(compander, *centre, fit.support().hi, problem.count)
                : unique ? problem.spread(compander)
                         : grid_chain(problem, compander, coarse_grid);
  if (centre) require_distinct(chain.points, chain.size());

  Progress progress(problem.options, fit, R::mapping, descent_cap);
  Descent<R> descent(fit, problem.options.threads);
  progress.begin(chain);
  double cost = descent.run(chain, progress);
  if (!centre && progress.converged() &&
      find_better_basin(problem, compander, descent, chain, cost)) {
    cost = descent.run(chain, progress);
  }
  std::vector<double> levels = chain.levels();
  if (!progress.converged()) require_within_range(fit, levels);
  if (R::mapping == Mapping::nearest && !centre && progress.converged())
    symmetrise(fit, problem.held, levels);
  // The cost is foreseen from the last step, and errs by its cube. A loose tolerance would show it.
  const bool current = progress.tolerance() <= 1e-7;
  return progress.finish(std::move(levels),
                         unique ? Guarantee::global_optimum : Guarantee::grid_optimum,
                         current ? std::optional(centre ? 2 * cost : cost) : std::nullopt);
}

}  // namespace almq::detail
