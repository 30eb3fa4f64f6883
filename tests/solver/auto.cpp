// Auto against Abeo, and what holds for both.
#include "support/levels.hpp"

using namespace almq;

namespace {

AnyDensity two_peaks(double left = 0.2, double sd = 0.04, double weight = 0.7) {
  return Truncated{Mixture{{NormalDensity{left, sd}, NormalDensity{0.8, sd}}, {weight, 1 - weight}},
                   0, 1};
}

template <Rule R>
Values random_start(Random& random, int count) {
  Values start = random.ascending(count, 0, 1);
  if (R::mapping == Mapping::up) start.back() = 1;
  if (R::mapping == Mapping::down) start.front() = 0;
  return start;
}

}  // namespace

TEMPLATE_TEST_CASE("Auto ends where Abeo does from the same start", "", Alm, Aeq) {
  for (unsigned seed = 0; seed < 60; ++seed) {
    Random random(seed);
    const double first = random.between(0, 1);
    const double second = random.between(0, 1);
    const AnyDensity density = seed % 2 == 0
                                   ? AnyDensity{BetaDensity{0.3 + 9 * first, 0.3 + 9 * second}}
                                   : two_peaks(0.1 + 0.3 * first, 0.04 + 0.1 * second, 0.6);
    const int count = random.from(1, 70);
    const Options options{.start =
                              seed % 3 == 0 ? random_start<TestType>(random, count) : Values{}};
    CAPTURE(seed, count);
    CHECK(cells_apart(levels_of(design<TestType>(density, count, options)),
                      levels_of(design<TestType, Abeo>(density, count, options))) < 1e-8);
  }
}

TEMPLATE_TEST_CASE("The start decides between ALM's fixed points", "", Auto, Abeo) {
  CHECK_THAT(
      (design<Alm, TestType>(two_peaks(), 5, {.start = {0.1, 0.15, 0.2, 0.25, 0.8}}).distortion()),
      WithinAbs(0.001643, 5e-7));
  CHECK_THAT(
      (design<Alm, TestType>(two_peaks(), 5, {.start = {0.2, 0.7, 0.75, 0.8, 0.85}}).distortion()),
      WithinAbs(0.001834, 5e-7));
}

TEMPLATE_TEST_CASE("Auto finds the fixed point that overshooting sweeps circle", "", Alm, Aeq) {
  const Truncated spike{NormalDensity{0.5, 0.001}, 0, 1};
  for (const int count : {5, 7, 17}) {
    const Values levels = levels_of(design<TestType>(spike, count));
    CHECK(cells_apart(iterates_of<TestType>(spike, count, 1, levels).back(), levels) < 1e-8);
  }
}

TEMPLATE_TEST_CASE("Levels follow a shifted, scaled or mirrored density", "", ALL_RULES) {
  for (unsigned seed = 0; seed < 20; ++seed) {
    Random random(seed);
    const double a = random.between(0.5, 6);
    const double b = random.between(0.5, 6);
    const double scale = std::pow(10, random.between(-30, 30));
    const double shift = scale * random.between(-1000, 1000);
    const int count = random.from(2, 60);
    CAPTURE(seed);
    const auto unit = design<TestType>(BetaDensity{a, b}, count);
    const auto moved = design<TestType>(BetaDensity{a, b, shift, shift + scale}, count);
    Values back = levels_of(moved);
    for (double& level : back) level = (level - shift) / scale;
    CHECK(cells_apart(back, levels_of(unit)) < 1e-8);
    CHECK_THAT(moved.distortion(), WithinRel(unit.distortion() * scale * scale, 1e-9));

    if constexpr (!std::same_as<TestType, Aeq>) {
      using Mirror = std::conditional_t<
          std::same_as<TestType, Envelope>, LowerEnvelope,
          std::conditional_t<std::same_as<TestType, LowerEnvelope>, Envelope, TestType>>;
      Values mirrored = levels_of(design<Mirror>(BetaDensity{b, a}, count));
      std::ranges::reverse(mirrored);
      for (double& level : mirrored) level = 1 - level;
      CHECK(cells_apart(mirrored, levels_of(unit)) < 1e-8);
    }
  }
}

TEMPLATE_TEST_CASE("Zeros, poles and underflow at a neighbour give ordered levels", "", ALL_RULES) {
  const std::vector<AnyDensity> densities{
      BetaDensity{3, 3},
      BetaDensity{0.5, 0.5},
      BetaDensity{0.2, 7},
      Truncated{NormalDensity{0, 0.01}, 0, 1},
      FunctionDensity{[](double x) { return std::exp(-5000 * x * x); }, 0, 1},
      FunctionDensity{[](double x) { return std::max(x - 0.6, 0.0); }, 0, 1},
      FunctionDensity{[](double x) { return 1 / std::sqrt(x); }, 0, 1}};
  for (std::size_t i = 0; i < densities.size(); ++i) {
    for (const int count : {1, 2, 3, 8}) {
      CAPTURE(i, count);
      const Values fast = levels_of(design<TestType>(densities[i], count));
      CHECK(finite_and_ascending(fast));
      CHECK(cells_apart(levels_of(design<TestType, Abeo>(densities[i], count)), fast) < 1e-8);
    }
  }
}

TEST_CASE("ALM and AEQ approach the exact levels as K grows") {
  const BetaDensity density{2, 4};
  double alm = infinity;
  double aeq = infinity;
  for (const int count : {8, 64, 512, 4096}) {
    const double alm_gap =
        (design<Alm>(density, count).levels() - design<LloydMax>(density, count).levels())
            .lpNorm<Eigen::Infinity>();
    const double aeq_gap =
        (design<Aeq>(density, count).levels() - design<Envelope>(density, count).levels())
            .lpNorm<Eigen::Infinity>();
    CHECK(alm_gap < std::exchange(alm, alm_gap) / 2);
    CHECK(aeq_gap < std::exchange(aeq, aeq_gap) / 2);
  }
}
