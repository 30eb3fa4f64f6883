// A density is any type with pdf and support. It need not integrate to one.
#include <almq/almq.hpp>
#include <cmath>
#include <iostream>

struct Semicircle {
  double radius;

  [[nodiscard]] double pdf(double x) const { return std::sqrt((radius - x) * (radius + x)); }
  [[nodiscard]] almq::Interval support() const { return {-radius, radius}; }
  // Optional. Knowing this, almq skips its search for other peaks and other local optima.
  [[nodiscard]] almq::Shape shape() const {
    return {.complete = true, .log_concave = true, .centre = 0};
  }
};

int main() {
  const auto q = almq::design<almq::LloydMax>(Semicircle{1}, 2);
  std::cout << "levels: " << q.levels()[0] << ' ' << q.levels()[1] << '\n';  // 4 / (3 pi)
  std::cout << "guarantee: " << to_string(q.report().guarantee) << '\n';
}
