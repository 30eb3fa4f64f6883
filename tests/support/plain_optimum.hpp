// The best levels for a few weighted values by the plainest method: a quadratic dynamic programme
// over a list of candidates, with every cost summed value by value. It shares nothing with the
// library.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <vector>

#include "support/levels.hpp"

struct PlainProblem {
  Values x, weights;
  almq::Mapping mapping;
  std::function<double(double)> loss;

  /// Of the values in (a, b], where an infinite end is no level.
  [[nodiscard]] double link(double a, double b) const {
    using almq::Mapping;
    double sum = 0;
    for (std::size_t i = 0; i < x.size(); ++i) {
      if (x[i] <= a || x[i] >= b) continue;
      const bool up =
          mapping == Mapping::up || (mapping == Mapping::nearest && b - x[i] < x[i] - a);
      const double error = (up ? b : a) - x[i];
      sum += weights[i] * (mapping == Mapping::stochastic ? (x[i] - a) * (b - x[i])
                           : std::isinf(error)            ? almq::infinity
                                                          : loss(error));
    }
    double total = 0;
    for (const double weight : weights) total += weight;
    return sum / total;
  }

  [[nodiscard]] double cost(const Values& levels) const {
    double sum = link(-almq::infinity, levels.front()) + link(levels.back(), almq::infinity);
    for (std::size_t k = 1; k < levels.size(); ++k) sum += link(levels[k - 1], levels[k]);
    return sum;
  }

  /// The least cost of at most `count` of the candidates, with the pins among them.
  [[nodiscard]] double optimum(Values candidates, int count, const Values& pins = {}) const {
    candidates.insert(candidates.end(), pins.begin(), pins.end());
    candidates.insert(candidates.end(), {-almq::infinity, almq::infinity});
    std::ranges::sort(candidates);
    candidates.erase(std::unique(candidates.begin(), candidates.end()), candidates.end());
    const std::size_t size = candidates.size();
    std::vector<Values> least(size, Values(count + 2, almq::infinity));
    least[0][0] = 0;
    for (std::size_t b = 1; b < size; ++b) {
      for (std::size_t a = b; a-- > (b + 1 == size ? 1 : 0);) {
        const double here = link(candidates[a], candidates[b]);
        for (int k = 0; k <= count; ++k)
          least[b][k + 1] = std::min(least[b][k + 1], least[a][k] + here);
        if (std::ranges::count(pins, candidates[a]) > 0) break;
      }
    }
    return std::ranges::min(least.back());
  }
};

/// A few values with ties, weights and sometimes a far outlier.
inline PlainProblem untidy_values(Random& random, almq::Mapping mapping,
                                  std::function<double(double)> loss) {
  PlainProblem problem{Values(random.from(1, 24)), {}, mapping, std::move(loss)};
  const int kind = random.from(0, 3);
  const double orders = std::vector{0.0, 2.0, 14.0}[random.from(0, 2)];
  for (double& x : problem.x) {
    x = kind == 0 ? random.from(-6, 20) : std::exp(random.between(0, 3.3)) - 7;
    if (kind == 2) x = std::round(4 * x) / 4;
    problem.weights.push_back(std::pow(10, random.between(0, orders)));
  }
  if (kind == 3) problem.x[0] = 60;
  return problem;
}
