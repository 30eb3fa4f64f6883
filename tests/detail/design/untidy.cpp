// Densities as users bring them: tables of noisy counts, and formulas typed from a textbook.
#include "support/untidy.hpp"

#include <fstream>
#include <string>

#include "support/kernels.hpp"
#include "support/textbook.hpp"

using namespace almq;

namespace {

/// Two columns: counts of seeded draws, or a few points with zeros between them.
TabulatedDensity table_in(const std::string& name) {
  std::ifstream file(ALMQ_TEST_DIR "/fixtures/tables/" + name + ".txt");
  Values x, heights;
  for (double at = 0, height = 0; file >> at >> height;) {
    x.push_back(at);
    heights.push_back(height);
  }
  return {x, heights};
}

/// A chord rule must end at a fixed point, or say what in the density stands in its way.
template <ChordRule R>
void check_ends_well(const AnyDensity& density, int count) {
  try {
    const auto found = design<R>(density, count);
    CHECK(cells_apart(iterates_of<R>(density, count, 1, levels_of(found)).back(),
                      levels_of(found)) < 1e-4);
  } catch (const ConvergenceError& error) {
    INFO(error.what());
    CHECK(std::string(error.what()).find("LloydMax") != std::string::npos);
  }
}

}  // namespace

TEMPLATE_TEST_CASE("On untidy tables no independent grid optimum beats the design", "", EXACT_RULES,
                   OTHER_LOSSES) {
  for (unsigned seed = 0; seed < 15; ++seed) {
    const Table table = untidy_table(seed, seed < 12 ? 3000 : 1e5);
    const int count = Random(seed).from(2, 20);
    CAPTURE(seed, count);
    const TableCosts costs(table, TestType::mapping, TestType::traits.degree);
    const auto found = design<TestType>(table.density(), count);
    CHECK_THAT(found.cost(), WithinRel(costs.cost(levels_of(found)), 1e-8));
    CHECK(found.cost() <= costs.grid_optimum(count, 2000) * (1 + 1e-4));
  }
}

TEST_CASE("An envelope on a table with zeros is as good as an independent grid search") {
  CHECK(design<Envelope>(table_in("table-with-zeros"), 4).distortion() <= 1.056);
  CHECK(design<Envelope>(table_in("lognormal-counts"), 16).distortion() <= 0.30097);
}

TEMPLATE_TEST_CASE("No iterate costs more than the last, nor the design more than its start", "",
                   EXACT_RULES) {
  for (unsigned seed = 0; seed < 6; ++seed) {
    const Table table = untidy_table(seed, 300);
    const TableCosts costs(table, TestType::mapping, 2);
    double last = infinity;
    for (const Values& levels : iterates_of<TestType>(table.density(), 6, 12)) {
      CHECK(costs.cost(levels) <= last * (1 + 1e-9));
      last = costs.cost(levels);
      CHECK(design<TestType>(table.density(), 6, {.start = levels}).distortion() <=
            last * (1 + 1e-9));
    }
  }
}

TEMPLATE_TEST_CASE("On untidy tables a chord rule ends well", "", Alm, Aeq) {
  check_ends_well<TestType>(table_in("normal-counts"), 256);
  for (unsigned seed = 0; seed < 6; ++seed)
    check_ends_well<TestType>(untidy_table(seed, 300).density(), 4 << seed);
}

TEMPLATE_TEST_CASE("Textbook formulas design with default options", "", double, float) {
  const std::vector<Textbook> all = textbook_densities<TestType>();
  REQUIRE(all.size() >= 30);
  for (const Textbook& book : all) {
    INFO(book.name);
    const AnyDensity density = FunctionDensity{book.pdf, book.lo, book.hi};
    const auto one = design<LloydMax>(density, 1);
    const double digits = std::same_as<TestType, float> ? 1e-4 : 1e-8;
    CHECK_THAT(one.levels()[0], WithinAbs(book.mean, digits * std::sqrt(one.distortion())));
    CHECK(design<LloydMax>(density, 16).report().converged);
  }
}

TEST_CASE("Formulas that round, overflow or divide by zero") {
  const auto in_float = [](double x) { return std::exp(static_cast<float>(-x * x / 2)); };
  const auto rounded = design<Alm>(FunctionDensity{in_float, -4, 4}, 12);
  CHECK_THAT(rounded.distortion(), WithinRel(0.01906298, 1e-6));
  CHECK((rounded.report().stop == Stop::rounding && rounded.report().converged));

  const FunctionDensity gamma{[](double x) { return std::pow(x, 29) * std::exp(-x); }, 0, infinity};
  CHECK(cells_apart(levels_of(design<LloydMax>(gamma, 8)),
                    levels_of(design<LloydMax>(GammaDensity{30, 1}, 8))) < 1e-8);

  const FunctionDensity pole{
      [](double x) { return 1 / std::sqrt(x) / std::sqrt(1 - std::sqrt(x)); }, 0, 1};
  CHECK_THAT(design<LloydMax>(pole, 1).levels()[0], WithinRel(8.0 / 15, 1e-7));

  const FunctionDensity hole{[](double x) { return x > 1 && x < 2 ? std::nan("") : std::exp(-x); },
                             0, infinity};
  CHECK_REJECTS("NaN", design<LloydMax>(hole, 4));
}

TEMPLATE_TEST_CASE("Every kernel gives the same levels", "", Alm, Aeq, LloydMax, Envelope) {
  for (const AnyDensity& density : std::vector<AnyDensity>{
           BetaDensity{2, 4}, Truncated{NormalDensity{}, -4, 3}, SphereDensity{9}}) {
    for (const int count : {5, 67, 256}) {
      std::optional<Values> designed, swept;
      on_each_kernel([&] {
        const Values levels = levels_of(design<TestType>(density, count));
        const Values iterate = iterates_of<TestType>(density, count, 20).back();
        CHECK(cells_apart(levels, designed.value_or(levels)) < 1e-11);
        CHECK(cells_apart(iterate, swept.value_or(iterate)) < 1e-11);
        designed = levels;
        swept = iterate;
      });
    }
  }
}
