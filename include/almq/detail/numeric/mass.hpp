#pragma once

#include <almq/numeric/moments.hpp>

namespace almq::detail {

/// A total mass of one on the line, to be integrated over ranges: a density or weighted points. It
/// remembers where it last looked, so each thread needs its own.
class Mass {
 public:
  /// The moments about `anchor` between two points, which may be infinite.
  virtual Moments between(double lo, double hi, double anchor) = 0;

  /// The same between two offsets from the anchor.
  virtual Moments moments(double anchor, double from, double to) {
    return between(anchor + from, anchor + to, anchor);
  }

  /// The range from a to b, split at a + t (b - a): the part below the split about a, or the part
  /// above it about b. No mass is in both or in neither.
  virtual Moments part(double a, double b, double t, bool upper) {
    const double split = t == 1 ? b : a + t * (b - a);
    return upper ? between(split, b, b) : between(a, split, a);
  }

  /// The density just above anchor + offset, or just under it. Points have none.
  virtual double density(double /*anchor*/, double /*offset*/, bool /*under*/) { return 0; }

  /// Its slope there, times `length`.
  virtual double rise(double /*anchor*/, double /*offset*/, bool /*under*/, double /*length*/) {
    return 0;
  }

 protected:
  ~Mass() = default;
};

}  // namespace almq::detail
