// Auto with the exact rules. tests/cli/reference.cpp has the 61 reference designs.
#include <numbers>
#include <numeric>
#include <set>

#include "detail/descent/brute_force.hpp"
#include "support/levels.hpp"

using namespace almq;

namespace {

/// Kinks and jumps lie on the brute-force grid.
double grid_point(Random& random, int least = 0, int most = BruteForce::grid) {
  return random.from(least, most) / double{BruteForce::grid};
}

AnyDensity random_mixture(Random& random) {
  std::vector<AnyDensity> parts;
  Values weights;
  for (int i = random.from(2, 5); i > 0; --i) {
    const double place = grid_point(random, 0, 340);
    const double width = random.between(0.01, 0.12);
    const int kind = random.from(0, 2);
    if (kind == 0) parts.emplace_back(NormalDensity{place, width});
    if (kind == 1) parts.emplace_back(LaplaceDensity{place, width});
    if (kind == 2) parts.emplace_back(UniformDensity{place, place + grid_point(random, 4, 60)});
    weights.push_back(std::exp(random.between(-4, 0)));
  }
  parts.emplace_back(NormalDensity{0.5, 0.02});  // so that the support is all of [0, 1]
  weights.push_back(1e-3);
  return Truncated{Mixture{parts, weights}, 0, 1};
}

AnyDensity random_table(Random& random, bool steps) {
  std::set<double> knots{0, 1};
  for (int i = random.from(2, 30); i > 0; --i) knots.insert(grid_point(random));
  Values heights(knots.size() - (steps ? 1 : 0));
  for (double& height : heights)
    height = random.from(0, 3) == 0 ? 0 : std::exp(random.between(-4, 0));
  heights[random.from(0, static_cast<int>(heights.size()) - 1)] = 1;
  const Values x(knots.begin(), knots.end());
  return steps ? AnyDensity{HistogramDensity{x, heights}}
               : AnyDensity{TabulatedDensity{x, heights}};
}

template <ExactRule R>
void check_unbeaten(unsigned seed) {
  Random random(seed);
  const AnyDensity density =
      seed % 3 == 0 ? random_mixture(random) : random_table(random, seed % 3 == 1);
  const int count = random.from(1, seed % 5 == 0 ? 40 : 14);
  std::set<int> pins;
  for (int i = seed % 4 == 0 ? std::min(count - 1, 3) : 0; i > 0; --i)
    pins.insert(random.from(0, BruteForce::grid));
  Values pinned;
  for (const int pin : pins) pinned.push_back(pin / double{BruteForce::grid});
  CAPTURE(seed, count, pinned);

  const auto found = design<R>(density, count, {.pinned = pinned});
  const Values levels = levels_of(found);
  const BruteForce brute([&](double x) { return density.pdf(x); }, R::mapping);
  CHECK(std::ranges::includes(levels, pinned));
  CHECK_THAT(found.distortion(), WithinRel(brute.distortion(levels), 1e-9));
  const double bar = found.distortion() * (1 - 1e-9);
  const Values on_grid = brute.on_grid(count, {pins.begin(), pins.end()});
  CHECK(brute.distortion(on_grid) >= bar);
  if (R::mapping != Mapping::nearest) return;
  CHECK(brute.distortion(brute.lloyd(on_grid, 100, pinned)) >= bar);
  for (int start = 0; start < 4 && pins.empty(); ++start) {
    CHECK(brute.distortion(brute.lloyd(random.ascending(count, 0, 1), 60, {})) >= bar);
  }
}

Values upper_half(const Values& levels) {
  return {levels.begin() + std::ssize(levels) / 2, levels.end()};
}

void check_digits(const Values& found, const Values& published, double tolerance) {
  REQUIRE(found.size() == published.size());
  for (std::size_t k = 0; k < found.size(); ++k)
    CHECK_THAT(found[k], WithinAbs(published[k], tolerance));
}

template <std::invocable<double> Function>
AnyDensity from_pdf(Function function, double lo = -infinity, double hi = infinity) {
  return FunctionDensity{function, lo, hi};
}

Values best(const AnyDensity& density, int count, const Options& options = {}) {
  return levels_of(design<LloydMax>(density, count, options));
}

}  // namespace

TEMPLATE_TEST_CASE("No grid optimum or Lloyd run beats the design", "", EXACT_RULES) {
  for (unsigned seed = 0; seed < 60; ++seed) check_unbeaten<TestType>(seed);
}

TEST_CASE("On a rough table, no exact design from a fine sample of it does better") {
  for (unsigned seed = 0; seed < 4; ++seed) {
    Random random(seed);
    Values x(201);
    Values heights(x.size());
    std::iota(x.begin(), x.end(), 0);
    for (double& height : heights) height = std::max(random.between(-0.25, 1), 0.0);
    const TabulatedDensity density{x, heights};
    Values points(50000);
    Values weights(points.size());
    for (std::size_t i = 0; i < points.size(); ++i)
      weights[i] = density.pdf(points[i] = (static_cast<double>(i) + 0.5) / 250);
    const auto rival = design<LloydMax>(Samples{points, weights}, 500);
    CHECK(design<LloydMax>(density, 500).distortion() <= distortion(density, rival.levels()));
  }
}

TEST_CASE("Published tables hold to their digits") {
  // Vespa, vespalib/quant/codebooks.cpp.
  check_digits(upper_half(best(NormalDensity{}, 4)), {0.45278003463649225, 1.510417608499096},
               1e-13);
  check_digits(upper_half(best(NormalDensity{}, 8)),
               {0.2450941789442218, 0.7560052812058778, 1.3439092785050009, 2.1519457045369887},
               1e-13);
  check_digits(upper_half(best(NormalDensity{}, 16)),
               {0.12839502985114778, 0.3880482994902925, 0.6567591185324675, 0.9423404564869668,
                1.2562311973471827, 1.618046386021888, 2.0690172265313915, 2.732589570995166},
               1e-13);
  // Sayood, Introduction to Data Compression, Table 9.6, as given in komm's tests.
  const LaplaceDensity laplace{0, 1 / std::numbers::sqrt2};
  check_digits(upper_half(best(laplace, 4)), {0.4196, 1.8340}, 5e-4);
  check_digits(upper_half(best(laplace, 6)), {0.2998, 1.1393, 2.5535}, 5e-4);
  check_digits(upper_half(best(laplace, 8)), {0.2334, 0.8330, 1.6725, 3.0867}, 5e-4);
  // montest/deterministic-methods-optimal-quantization.
  check_digits(
      best(ExponentialDensity{1}, 10),
      {0.14209, 0.45603, 0.80671, 1.2039, 1.66184, 2.20254, 2.8627, 3.71061, 4.89785, 6.89785},
      5e-6);
  check_digits(best(LognormalDensity{0, 1}, 10),
               {0.44266, 1.15547, 2.08648, 3.34184, 5.07771, 7.55732, 11.26885, 17.23683, 28.06731,
                53.33745},
               5e-6);
  CHECK_THAT(design<LloydMax>(NormalDensity{}, 16).distortion(), WithinAbs(0.00950101, 5e-9));
  CHECK_THAT(design<LloydMax>(NormalDensity{}, 32).distortion(), WithinAbs(0.00250467, 5e-9));
}

TEST_CASE("Exponential levels follow their recurrence at any K") {
  // With no memory in the density, a cell of width w has its centroid 1 - w / (e^w - 1) from its
  // start. That gives each cell from the one above it.
  for (const int count : {1, 2, 64, 4096}) {
    std::vector<long double> offsets{1};
    while (std::ssize(offsets) < count) {
      long double width = 2 * offsets.back();
      for (int round = 0; round < 200; ++round)
        width += offsets.back() - (width - 1 + width / std::expm1(width));
      offsets.push_back(width - offsets.back());
    }
    Values wanted;
    long double level = offsets.back();
    for (int k = count; k-- > 0; level += 2 * offsets[std::max(k - 1, 0)])
      wanted.push_back(static_cast<double>(level));
    CHECK(cells_apart(best(ExponentialDensity{1}, count), wanted) < 1e-8);
    CHECK(cells_apart(best(from_pdf([](double x) { return std::exp(-x); }, 0), count), wanted) <
          1e-8);
  }
}

TEST_CASE("Narrow spheres leave no cell empty") {
  for (const int count : {32, 64, 128, 256}) {
    const auto found = design<LloydMax>(SphereDensity{3003}, count);
    CHECK(std::ranges::min(found.score().probabilities) > 0);
    CHECK_THAT(found.distortion(),
               WithinRel(design<LloydMax>(NormalDensity{}, count).distortion() / 3003, 0.01));
  }
  check_digits(best(SphereDensity{2048}, 2), {-0.01763307682960948, 0.01763307682960948}, 1e-14);
}

TEST_CASE("A capped run says that it has not converged") {
  CHECK_THAT(best(NormalDensity{}, 256).back(), WithinAbs(4.603535612430344, 1e-11));
  const Report capped = design<LloydMax>(NormalDensity{}, 256, {.max_iterations = 2}).report();
  CHECK(!capped.converged);
  CHECK(capped.stop == Stop::iteration_cap);
  CHECK(capped.guarantee == Guarantee::none);
}

TEST_CASE("A far tail keeps its digits") {
  CHECK_THAT(best(Truncated{NormalDensity{}, 40, 42}, 1)[0], WithinAbs(40.02496884720726, 1e-12));
  CHECK_THAT(best(Truncated{NormalDensity{}, -42, -40}, 1)[0],
             WithinAbs(-40.02496884720726, 1e-12));
  CHECK(finite_and_ascending(best(Truncated{NormalDensity{}, 40, 42}, 4)));
  CHECK(finite_and_ascending(best(Truncated{NormalDensity{}, -42, -40}, 4)));
}

TEST_CASE("A bare pdf gives the same design as its family") {
  using std::abs, std::exp, std::pow, std::sqrt;
  const std::vector<std::pair<AnyDensity, AnyDensity>> twins{
      {NormalDensity{}, from_pdf([](double x) { return exp(-x * x / 2); })},
      {NormalDensity{1000, 0.1},
       from_pdf([](double x) { return exp(-50 * (x - 1000) * (x - 1000)); })},
      {LaplaceDensity{0.3, 1}, from_pdf([](double x) { return exp(-abs(x - 0.3)); })},
      {StudentTDensity{2.5}, from_pdf([](double x) { return pow(2.5 + x * x, -1.75); })},
      {GammaDensity{0.5, 1}, from_pdf([](double x) { return exp(-x) / sqrt(x); }, 0)},
      {BetaDensity{0.5, 0.25},
       from_pdf([](double x) { return pow(x, -0.5) * pow(1 - x, -0.75); }, 0, 1)},
      {Truncated{NormalDensity{}, 20, 22},
       from_pdf([](double x) { return exp(-x * x / 2); }, 20, 22)},
      {HistogramDensity{{0, 0.3, 0.55, 1}, {0.3, 0, 1.35}},
       from_pdf([](double x) { return x < 0.3    ? 1
                                      : x < 0.55 ? 0
                                                 : 3; }, 0, 1)},
      {TabulatedDensity{{0, 0.31, 1}, {0.31, 0, 0.69}},
       from_pdf([](double x) { return abs(x - 0.31); }, 0, 1)}};
  for (std::size_t i = 0; i < twins.size(); ++i) {
    for (const int count : {1, 7, 16, 256}) {
      CAPTURE(i, count);
      const auto family = design<LloydMax>(twins[i].first, count);
      const auto bare = design<LloydMax>(twins[i].second, count);
      CHECK(cells_apart(levels_of(bare), levels_of(family)) < 1e-8);
      CHECK_THAT(bare.distortion(), WithinRel(family.distortion(), 1e-9));
    }
  }
}

TEST_CASE("A pdf computed in float is as good as its rounding") {
  const auto rough = design<LloydMax>(
      from_pdf([](double x) { return static_cast<float>(std::exp(-x * x / 2)); }, -4, 4), 64);
  CHECK(cells_apart(levels_of(rough), best(Truncated{NormalDensity{}, -4, 4}, 64)) < 1e-6);
  CHECK(rough.report().quadrature_error > 1e-9);
}

TEST_CASE("Narrow peaks are found down to the stated widths, and below them with a landmark") {
  // Half the mass is a peak at `place`, so the mean shows whether it was seen.
  const auto mean = [](double place, double sd, double lo, double hi, const Shape& shape = {}) {
    const auto pdf = [=](double x) {
      return NormalDensity{place, sd}.pdf(x) + NormalDensity{0.5, 0.05}.pdf(x);
    };
    return best(FunctionDensity{pdf, lo, hi, shape}, 1)[0];
  };
  Random random(1);
  for (int round = 0; round < 40; ++round) {
    const double place = random.between(0.1, 0.9);
    const double far = std::exp(random.between(1, 20));
    CAPTURE(place, far);
    CHECK_THAT(mean(place, 5e-5, 0, 1), WithinRel((place + 0.5) / 2, 1e-9));
    CHECK_THAT(mean(far, far * 3e-4, -infinity, infinity), WithinRel((far + 0.5) / 2, 1e-9));
    CHECK_THAT(mean(place, 1e-9, 0, 1, {.landmarks = {place}}), WithinRel((place + 0.5) / 2, 1e-9));
  }
}

TEST_CASE("Peaks and spikes of the stated widths are found on top of other mass") {
  const auto check = [](const AnyDensity& floor, double place, double sd, double width) {
    CAPTURE(place);
    const Interval support = floor.support();
    for (const AnyDensity& feature :
         {AnyDensity{NormalDensity{place, sd}},
          AnyDensity{UniformDensity{place - width / 2, place + width / 2}}}) {
      const auto pdf = [&](double x) { return floor.pdf(x) + feature.pdf(x); };
      // Both floors have a mean of zero.
      CHECK_THAT(best(from_pdf(pdf, support.lo, support.hi), 1)[0], WithinRel(place / 2, 1e-6));
    }
  };
  Random random(2);
  for (int round = 0; round < 40; ++round) {
    check(UniformDensity{-0.5, 0.5}, random.between(0.01, 0.49), 5e-5, 5e-4);
    const double place = std::pow(10, random.between(-6, 12));
    check(NormalDensity{}, place, place * 1e-3, place * 1.5e-2);
  }
}

TEST_CASE("Every family converges at extreme parameters") {
  const std::vector<AnyDensity> densities{
      UniformDensity{1e9, 1e9 + 1},
      UniformDensity{0, 1e-100},
      BetaDensity{0.01, 0.01},
      BetaDensity{5, 0.05},
      BetaDensity{1e6, 1e6},
      BetaDensity{1, 1e6},
      NormalDensity{1e6, 1e-3},
      NormalDensity{0, 1e100},
      ExponentialDensity{1e-50},
      LaplaceDensity{1e3, 0.1},
      LogisticDensity{3, 2},
      GammaDensity{0.001, 1},
      GammaDensity{1e8, 1},
      WeibullDensity{0.05, 1},
      WeibullDensity{1e4, 1},
      RayleighDensity{1e-9},
      LognormalDensity{0, 9},
      LognormalDensity{20, 1e-4},
      StudentTDensity{2.1},
      StudentTDensity{1e9},
      GeneralizedNormalDensity{0, 1, 0.1},
      GeneralizedNormalDensity{1, 1, 1e4},
      SphereDensity{2},
      SphereDensity{1e9},
      Truncated{NormalDensity{}, 1000, infinity},
      Truncated{StudentTDensity{1}, -100, 100},
      Mixture{{NormalDensity{}, NormalDensity{1e6, 0.01}}, {0.3, 0.7}}};
  for (std::size_t i = 0; i < densities.size(); ++i) {
    const Interval support = densities[i].support();
    double previous = infinity;
    for (const int count : {1, 2, 3, 8, 33, 256, 4096}) {
      CAPTURE(i, count);
      const auto nearest = design<LloydMax>(densities[i], count);
      CHECK(nearest.report().converged);
      CHECK(nearest.distortion() < std::exchange(previous, nearest.distortion()));
      if (support.hi < infinity)
        CHECK(design<Envelope>(densities[i], count).distortion() > previous);
      if (support.lo > -infinity)
        CHECK(design<LowerEnvelope>(densities[i], count).distortion() >= previous);
    }
  }
}

TEST_CASE("A symmetric log-concave density gives exactly symmetric levels") {
  const std::vector<AnyDensity> densities{
      NormalDensity{0, 0.3}, LaplaceDensity{0, 1}, SphereDensity{96},
      Truncated{LogisticDensity{0, 1}, -3, 3},
      from_pdf([](double x) { return std::exp(-std::abs(x)); })};
  for (const AnyDensity& density : densities) {
    for (const int count : {1, 2, 7, 16, 255}) {
      const Eigen::VectorXd levels = design<LloydMax>(density, count).levels();
      CHECK(levels == -levels.reverse());
    }
  }
  const Eigen::VectorXd pinned =
      design<LloydMax>(Truncated{NormalDensity{0, 0.4}, -1, 1}, 15, {.pinned = {1, 0, -1}})
          .levels();
  CHECK(pinned == -pinned.reverse());
  CHECK(pinned[14] == 1);
}

TEST_CASE("Levels are shared out between pins as well as they can be") {
  // On a flat density, n gaps across a length L cost L^3 / (12 n^2).
  for (const int count : {3, 4, 11, 100, 1001}) {
    double least = infinity;
    for (int left = 1; left < count - 1; ++left) {
      least = std::min(least, (std::pow(0.37, 3) / std::pow(left, 2) +
                               std::pow(0.63, 3) / std::pow(count - 1 - left, 2)) /
                                  12);
    }
    CHECK_THAT(design<LloydMax>(UniformDensity{}, count, {.pinned = {0, 0.37, 1}}).distortion(),
               WithinRel(least, 1e-10));
  }
  check_digits(best(UniformDensity{}, 3, {.pinned = {5}}), {0.25, 0.75, 5}, 1e-12);
}

TEST_CASE("The report names the guarantee") {
  CHECK(design<LloydMax>(NormalDensity{}, 8).report().guarantee == Guarantee::global_optimum);
  CHECK(design<Envelope>(BetaDensity{0.5, 2}, 8).report().guarantee == Guarantee::grid_optimum);
  CHECK(design<LloydMax>(Samples{{1, 2, 4}}, 2).report().guarantee == Guarantee::global_optimum);
  CHECK(design<Alm>(BetaDensity{2, 2}, 8).report().guarantee == Guarantee::fixed_point);
}
