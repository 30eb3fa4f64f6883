#pragma once

#include <almq/detail/support/language.hpp>

#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

namespace almq {

/// Why a solver stopped. The first three count as convergence.
enum class Stop {
  tolerance,             ///< Within the tolerance of the solution.
  rounding,              ///< As near as double precision allows.
  exact,                 ///< Solved by a finite method.
  iteration_cap,         ///< `Options::max_iterations`.
  distortion_threshold,  ///< `Options::distortion_threshold`.
  observer,              ///< `Options::observer` returned false.
};

/// What is known of the levels.
enum class Guarantee {
  none,            ///< The run stopped early.
  fixed_point,     ///< A sweep of the rule leaves them in place.
  grid_optimum,    ///< The best partition of a fine grid (refined, for a density) or of a sketch.
  global_optimum,  ///< No other levels do better: a log-concave density, or samples.
};

struct Report {
  bool converged = false;
  /// Sweeps and Newton steps.
  std::int64_t iterations = 0;
  Stop stop = Stop::iteration_cap;
  /// The estimated distance to the solution in local cell widths; infinite if there is no estimate.
  double distance = 0;
  Guarantee guarantee = Guarantee::none;
  /// The estimated relative error of the integrals of the density.
  double quadrature_error = 0;
};

/// What a solver returns. `Quantizer` measures the distortion if the solver has not.
struct Solution {
  std::vector<double> levels;
  Report report = {};
  std::optional<double> distortion = {};
};

constexpr std::string_view to_string(Stop stop) {
  switch (stop) {
    case Stop::tolerance:
      return "tolerance";
    case Stop::rounding:
      return "rounding";
    case Stop::exact:
      return "exact";
    case Stop::iteration_cap:
      return "iteration-cap";
    case Stop::distortion_threshold:
      return "distortion-threshold";
    case Stop::observer:
      return "observer";
  }
  return "unknown";
}

constexpr std::string_view to_string(Guarantee guarantee) {
  switch (guarantee) {
    case Guarantee::none:
      return "none";
    case Guarantee::fixed_point:
      return "fixed-point";
    case Guarantee::grid_optimum:
      return "grid-optimum";
    case Guarantee::global_optimum:
      return "global-optimum";
  }
  return "unknown";
}

}  // namespace almq
