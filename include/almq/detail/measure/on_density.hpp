#pragma once

#include <algorithm>
#include <cstddef>
#include <span>

#include <almq/core/mapping.hpp>
#include <almq/detail/integration/integrator.hpp>
#include <almq/detail/measure/tally.hpp>

namespace almq::detail {

/// The probability of each cell and the mean squared error, for ascending levels.
inline Tally tally(const DensityFit& fit, Mapping mapping, std::span<const double> levels) {
  require_covered(fit.support(), mapping, levels);
  Tally result{.probabilities = std::vector<double>(levels.size()),
               .distortion = 0,
               .variance = fit.variance()};
  Integrator integrator(fit);
  for (std::size_t k = 0; k < levels.size(); ++k) {
    const double level = levels[k];
    const double below = k > 0 ? levels[k - 1] : -infinity;
    const double above = k + 1 < levels.size() ? levels[k + 1] : infinity;
    const Moments cell = mapping == Mapping::up ? integrator.between(below, level, level)
                         : mapping == Mapping::down
                             ? integrator.between(level, above, level)
                             : integrator.moments(level, (below - level) / 2, (above - level) / 2);
    result.probabilities[k] = std::max(cell.mass, 0.0);
    result.distortion += cell.second;
  }
  if (!(result.distortion < infinity)) {
    reject("the distortion of levels from ", levels.front(), " to ", levels.back(),
           " overflows a double: rescale them");
  }
  return result;
}

}  // namespace almq::detail
