// The even/odd sweep for sensor nodes: any floating-point type, in the caller's own array.
// Freestanding: no heap, exceptions, RTTI or Eigen.
#pragma once

#include <cmath>
#include <concepts>
#include <cstddef>
#include <limits>
#include <span>
#include <type_traits>

#include <almq/rule/chord.hpp>

namespace almq {

enum class SweepStatus {
  converged,
  rounding,     ///< As near as the type allows, which may be farther than the tolerance.
  sweep_cap,    ///< The points are a valid iterate; call again to go on.
  bad_points,   ///< Fewer than two, not finite or not strictly ascending. Nothing was changed.
  bad_density,  ///< A value was negative or NaN. The points are still ascending.
};

struct SweepResult {
  SweepStatus status;
  int sweeps;
};

/// Sweeps the paper's vector in place. Its first and last entries are the support's ends, and stay:
/// Alm has the K levels between them, and for Aeq the last is also level K.
///
/// It stops when the distance to the fixed point, estimated as the last move times K^2 / 4, is at
/// most `tolerance` cell widths, or when the moves are down to the rounding of `Real`.
template <ChordRule R, std::floating_point Real, std::size_t Extent, std::invocable<Real> Pdf>
[[nodiscard]] SweepResult sweep_in_place(std::span<Real, Extent> points, const Pdf& pdf,
                                         int max_sweeps,
                                         std::type_identity_t<Real> tolerance = Real(1e-3)) {
  const std::size_t size = points.size();
  if (size < 2 || !std::isfinite(points.back() - points.front()))
    return {SweepStatus::bad_points, 0};
  for (std::size_t k = 1; k < size; ++k) {
    if (!(points[k - 1] < points[k])) return {SweepStatus::bad_points, 0};
  }
  const Real least_move = 2 * tolerance / (static_cast<Real>(size) * static_cast<Real>(size));
  for (int sweeps = 0; sweeps < max_sweeps; ++sweeps) {
    bool moved = false;
    bool coarse = false;
    for (std::size_t first = 1; first <= 2 && first + 1 < size; ++first) {
      auto fa = static_cast<Real>(pdf(points[first - 1]));
      for (std::size_t k = first; k + 1 < size; k += 2) {
        const auto fb = static_cast<Real>(pdf(points[k + 1]));
        if (!(fa >= 0 && fb >= 0)) return {SweepStatus::bad_density, sweeps};
        // Equal values, even two zeros or two poles, are flat.
        const Real t = R::fraction(detail::position_of(k, size), fa < fb ? fa / fb : Real(1),
                                   fb < fa ? fb / fa : Real(1));
        const Real span = points[k + 1] - points[k - 1];
        const Real next = points[k - 1] + t * span;
        const Real rounding = std::numeric_limits<Real>::epsilon() * std::abs(next);
        moved = moved || std::abs(next - points[k]) > least_move * span + rounding;
        coarse = coarse || rounding > least_move * span;
        if (points[k - 1] < next && next < points[k + 1]) points[k] = next;
        fa = fb;
      }
    }
    if (!moved) return {coarse ? SweepStatus::rounding : SweepStatus::converged, sweeps + 1};
  }
  return {SweepStatus::sweep_cap, max_sweeps};
}

}  // namespace almq
