// A rule for the least absolute error. It states the cost between two adjacent levels a and b and
// beyond an outermost level, with derivatives, and the solvers do the rest.
#include <almq/almq.hpp>
#include <iostream>

struct AbsoluteError {
  static constexpr almq::Mapping mapping = almq::Mapping::nearest;

  static almq::GapCost gap(const almq::Gap& gap) {
    const almq::Moments lower = gap.below(0.5);  // of x - a, up to the midpoint
    const almq::Moments upper = gap.above(0.5);  // of b - x, from there
    const double middle = gap.density(0.5) / 2;
    return {.cost = lower.first + upper.first,
            .da = -lower.mass,
            .db = upper.mass,
            .daa = gap.density(0) - middle,
            .dbb = gap.density(1) - middle,
            .dab = -middle};
  }

  static almq::EndCost end(const almq::End& end) {
    return {.cost = end.moments.first, .slope = end.moments.mass, .curvature = end.density};
  }
};

int main() {
  const auto q = almq::design<AbsoluteError>(almq::NormalDensity{0, 1}, 2);
  std::cout << "levels: " << q.levels()[0] << ' ' << q.levels()[1] << '\n';  // the quartiles
}
