// What the tests of designs share.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <random>
#include <span>
#include <vector>

#include <almq/almq.hpp>

#include "support/catch.hpp"
#include "support/cells_apart.hpp"

using Values = std::vector<double>;

template <almq::Rule R, almq::Source S, almq::SolverFor<R, S> Solver>
Values levels_of(const almq::Quantizer<R, S, Solver>& quantizer) {
  return {quantizer.levels().begin(), quantizer.levels().end()};
}

class Random {
 public:
  explicit Random(unsigned seed) : engine_(seed) {}

  double between(double lo, double hi) {
    return lo + (hi - lo) * static_cast<double>(engine_() >> 11) * 0x1p-53;
  }
  /// Both ends included.
  int from(int least, int most) {
    return least + static_cast<int>(engine_() % static_cast<unsigned>(most - least + 1));
  }

  Values ascending(int count, double lo, double hi) {
    Values values(count);
    for (double& value : values) value = between(lo, hi);
    std::sort(values.begin(), values.end());
    return values;
  }

 private:
  std::mt19937_64 engine_;
};

inline bool finite_and_ascending(const Values& levels) {
  return std::isfinite(levels.back() - levels.front()) &&
         std::adjacent_find(levels.begin(), levels.end(),
                            [](double a, double b) { return !(a < b); }) == levels.end();
}

/// The paper's vector: the levels, with the ends of the support where they are not levels.
inline Eigen::VectorXd paper_vector(almq::Mapping mapping, almq::Interval support, Values levels) {
  if (mapping != almq::Mapping::down) levels.insert(levels.begin(), support.lo);
  if (mapping != almq::Mapping::up) levels.push_back(support.hi);
  return Eigen::Map<const Eigen::VectorXd>(levels.data(), static_cast<Eigen::Index>(levels.size()));
}

/// The start and the first `sweeps` iterates of Abeo.
template <almq::Rule R, almq::Density D>
std::vector<Values> iterates_of(const D& density, int count, int sweeps, const Values& start = {}) {
  std::vector<Values> iterates;
  const auto keep = [&](const almq::Iterate& iterate) {
    iterates.emplace_back(iterate.levels.begin(), iterate.levels.end());
    return true;
  };
  almq::design<R, almq::Abeo>(
      density, count,
      {.start = start, .tolerance = 1e-300, .max_iterations = sweeps, .observer = keep});
  return iterates;
}

#define ALL_RULES almq::Alm, almq::Aeq, almq::LloydMax, almq::Envelope, almq::LowerEnvelope
#define EXACT_RULES almq::LloydMax, almq::Envelope, almq::LowerEnvelope
#define OTHER_LOSSES almq::LeastAbsolute, almq::LeastWaste, almq::LeastShortfall, almq::Stochastic
