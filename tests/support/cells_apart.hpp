#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>

#include <almq/core/interval.hpp>

/// The greatest error in units of the local cell width; infinite if the counts differ.
inline double cells_apart(std::span<const double> found, std::span<const double> wanted) {
  if (found.size() != wanted.size()) return almq::infinity;
  double worst = 0;
  for (std::size_t k = 0; k < wanted.size(); ++k) {
    double width = wanted.size() > 1 ? almq::infinity : 1;
    if (k > 0) width = wanted[k] - wanted[k - 1];
    if (k + 1 < wanted.size()) width = std::min(width, wanted[k + 1] - wanted[k]);
    const double error = std::abs(found[k] - wanted[k]) / width;
    if (!(error <= worst)) worst = std::isnan(error) ? almq::infinity : error;
  }
  return worst;
}
