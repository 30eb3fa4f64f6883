#pragma once

#include <limits>

#include <almq/detail/support/ieee.hpp>

namespace almq {

inline constexpr double infinity = std::numeric_limits<double>::infinity();

namespace detail {
inline constexpr double epsilon = std::numeric_limits<double>::epsilon();
}

/// The closed interval [lo, hi]. Either end may be infinite.
struct Interval {
  double lo = -infinity;
  double hi = infinity;

  [[nodiscard]] constexpr double width() const { return hi - lo; }
  [[nodiscard]] constexpr bool bounded() const { return lo > -infinity && hi < infinity; }
  [[nodiscard]] constexpr bool contains(double x) const { return lo <= x && x <= hi; }

  friend constexpr bool operator==(const Interval&, const Interval&) = default;
};

}  // namespace almq
