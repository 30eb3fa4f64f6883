// Samples of the kinds that break other quantizer libraries.
#include <numeric>

#include "support/levels.hpp"

using namespace almq;

TEMPLATE_TEST_CASE("A large offset costs no digits", "", float, double) {
  const TestType offset = std::same_as<TestType, float> ? 4e6F : static_cast<TestType>(1e12);
  std::vector<TestType> values{0, 1, 2, 10, 11, 12};
  for (TestType& value : values) value += offset;
  const auto found = design<LloydMax>(Samples{values}, 2);
  CHECK(levels_of(found) == Values{offset + 1, offset + 11});
  CHECK_THAT(found.distortion(), WithinRel(2.0 / 3, 1e-15));
}

TEST_CASE("Levels come sorted, and no more of them than there are values") {
  CHECK(levels_of(design<LloydMax>(Samples{{41, 2.5, 5, 1, 40, 8}}, 5)) ==
        Values{1, 2.5, 5, 8, 40.5});
  const auto few = design<LloydMax>(Samples{{-2, -2, -2, 5, 5}}, 4);
  CHECK((levels_of(few) == Values{-2, 5} && few.size() == 2 && few.distortion() == 0));
}

TEST_CASE("Values that cannot count are refused, or skipped on request") {
  const Values values{2, std::nan(""), 5, 9, infinity};
  CHECK_REJECTS("values[1] is nan", Samples{values});
  const auto found = design<LloydMax>(Samples{values, NonFinite::skip}, 2);
  CHECK((levels_of(found) == Values{3.5, 9} && found.source().skipped() == 2));
  CHECK_REJECTS("zero weight", Samples{{1, 2, 8, 9}, {0, 0, 0, 0}});
  CHECK(levels_of(design<LloydMax>(Samples{{1, 2, 8, 9}, {1, 1, 0, 0}}, 3)) == Values{1, 2});
}

TEST_CASE("A pinned zero is exact") {
  const Values levels =
      levels_of(design<LloydMax>(Samples{{-0.9, -0.7, 0, 0, 0.1, 0.2, 0.8}}, 3, {.pinned = {0}}));
  CHECK(cells_apart(levels, Values{-0.8, 0, 0.8}) < 1e-15);
  CHECK(levels[1] == 0);
}

TEST_CASE("Five million values, distinct or heavily tied") {
  // 256 equal runs of m consecutive integers have the distortion (m^2 - 1) / 12.
  constexpr int run = 19532;
  std::vector<int> values(std::size_t{256} * run);
  std::iota(values.begin(), values.end(), 0);
  CHECK_THAT(design<LloydMax>(Samples{values}, 256).distortion(),
             WithinRel((1.0 * run * run - 1) / 12, 1e-12));
  for (int& value : values) value %= 200;
  CHECK(design<LloydMax>(Samples{values}, 256).size() == 200);
}

TEST_CASE("On data, the excess is measured against the best levels") {
  // The best two leave squared errors that sum to 4, or to 10 as an envelope.
  const Samples values{{1, 2, 3, 10, 11, 12}};
  CHECK_THAT(score(values, {1, 12}).excess, WithinRel(10.0 / 4 - 1, 1e-12));
  CHECK_THAT(score<Envelope>(values, {4, 12}).excess, WithinRel(19.0 / 10 - 1, 1e-12));
}

TEMPLATE_TEST_CASE("On data, distortion is measured on the values themselves", "", ALL_RULES) {
  Random random(3);
  Values values(500);
  for (double& value : values) value = std::pow(random.between(0, 2), 2);
  const auto found = design<TestType>(Samples{values}, 8);
  const auto book = found.template codebook<double>();
  double sum = 0;
  for (const double value : values) sum += std::pow(book.quantize(value) - value, 2);
  CHECK_THAT(found.distortion(), WithinRel(sum / 500, 1e-12));
  CHECK(found.distortion() <
        1.5 * design<detail::LeastSquaresFor<TestType::mapping>>(Samples{values}, 8).distortion());

  Sketch sketch;
  sketch.add(values);
  CHECK(design<TestType>(sketch, 8).levels() == found.levels());
  CHECK(levels_of(design<TestType>(Samples{{7, 7, 7}}, 4)) == Values{7});
}
