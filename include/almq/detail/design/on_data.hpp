// Designs from samples and sketches.
#pragma once

#include <concepts>
#include <cstddef>

#include <almq/detail/design/data_design.hpp>
#include <almq/detail/iteration/request.hpp>
#include <almq/solver/source.hpp>

namespace almq::detail {

/// The optimal partition of the data itself.
template <DataSource S>
Solution solve_exactly(Mapping mapping, const S& source, std::size_t count,
                       const Options& options) {
  const Options checked = checked_options(options, checked_count(count));
  const Guarantee guarantee =
      std::same_as<S, Samples> ? Guarantee::global_optimum : Guarantee::grid_optimum;
  return {design_from_data(source, mapping, count, checked.pinned),
          {.converged = true, .stop = Stop::exact, .guarantee = guarantee}};
}

/// An iterative solver's result on a density estimated from the data.
template <class Solver, class R, DataSource S>
  requires SolverFor<Solver, R, TabulatedDensity>
Solution solve_on_estimate(R rule, const S& source, std::size_t count, const Options& options) {
  // One value has no density, and every rule gives it a level of its own.
  if (source.size() == 0 || source.support().width() == 0) {
    return solve_exactly(R::mapping, source, count, options);
  }
  Solution solution = Solver::solve(rule, density_of(source), count, options);
  solution.distortion.reset();  // it is to be measured on the data
  return solution;
}

}  // namespace almq::detail
