// The rules of least squared error, with true integrals.
#pragma once

#include <concepts>

#include <almq/rule/integral.hpp>

namespace almq {
namespace detail {

struct SquaredError {
  static EndCost end(const End& end) {
    return {end.moments.second, 2 * end.moments.first, 2 * end.moments.mass};
  }

  /// A gap whose values all go up to b, given their moments and the density and its rise at a.
  static GapCost upwards(const Moments& moments, double width, double density, double rise) {
    const double edge = width * density;
    return {.cost = moments.second,
            .da = -width * edge,
            .db = 2 * moments.first,
            .daa = 2 * edge - width * rise,
            .dbb = 2 * moments.mass,
            .dab = -2 * edge};
  }
};

}  // namespace detail

/// Each value takes the nearest level. At the optimum a level is the centroid of its cell.
struct LloydMax : private detail::SquaredError {
  static constexpr const char* name = "lloyd-max";
  static constexpr Mapping mapping = Mapping::nearest;
  using SquaredError::end;

  [[gnu::always_inline]] static GapCost gap(const Gap& gap) {
    const Moments lower = gap.below(0.5);
    const double edge = gap.width() / 2 * gap.density(0.5);
    const Moments upper = gap.above(0.5);
    return {.cost = lower.second + upper.second,
            .da = -2 * lower.first,
            .db = 2 * upper.first,
            .daa = 2 * lower.mass - edge,
            .dbb = 2 * upper.mass - edge,
            .dab = -edge};
  }
};

/// Q(x) >= x. The last level is the support's upper end.
struct Envelope : private detail::SquaredError {
  static constexpr const char* name = "envelope";
  static constexpr Mapping mapping = Mapping::up;
  using SquaredError::end;

  static GapCost gap(const Gap& gap) {
    const double density = gap.density(0);
    const double rise = gap.rise(0);
    return upwards(gap.above(0), gap.width(), density, rise);
  }
};

/// Q(x) <= x: the mirror image of Envelope.
struct LowerEnvelope : private detail::SquaredError {
  static constexpr const char* name = "lower-envelope";
  static constexpr Mapping mapping = Mapping::down;
  using SquaredError::end;

  static GapCost gap(const Gap& gap) {
    const Moments moments = gap.below(1);
    const GapCost m = upwards(moments, gap.width(), gap.density(1), -gap.rise(1));
    return {.cost = m.cost, .da = -m.db, .db = -m.da, .daa = m.dbb, .dbb = m.daa, .dab = m.dab};
  }
};

/// The rules whose cost is the distortion itself, and whose global optimum almq can find.
template <class R>
concept ExactRule =
    std::same_as<R, LloydMax> || std::same_as<R, Envelope> || std::same_as<R, LowerEnvelope>;

}  // namespace almq
