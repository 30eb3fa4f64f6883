// Where values fall on an axis, and its ticks.
#pragma once

#include <string>
#include <vector>

#include <almq/core/interval.hpp>

namespace plot {

struct Tick {
  double value;
  std::string label;
};

class Scale {
 public:
  /// A range of one value is widened. A logarithmic range must be positive.
  Scale(almq::Interval range, int log_base);

  /// 0 at the low end and 1 at the high end. Not finite for a value that has no place.
  [[nodiscard]] double fraction(double value) const;
  /// The same scale with this share of its length added at each end.
  [[nodiscard]] Scale padded(double share) const;
  /// Round values with distinct labels, `most` of them at most.
  [[nodiscard]] std::vector<Tick> ticks(int most) const;

 private:
  [[nodiscard]] double coordinate(double value) const;

  int log_base_;
  double lo_;
  double hi_;
};

}  // namespace plot
