// What Samples and Sketch take in: shapes, expressions and types of element.
#include <almq/almq.hpp>

#include "support/catch.hpp"

using namespace almq;

namespace {

template <class Data>
double weighted_mean_of(const Data& data) {
  return design<LloydMax>(data, 1).levels()[0];
}

}  // namespace

TEST_CASE("Values and weights are paired only where the pairing is clear") {
  const Eigen::Matrix<double, 2, 3, Eigen::RowMajor> values{{0, 1, 2}, {3, 4, 5}};
  const Eigen::MatrixXd weights{{0, 1, 0}, {0, 0, 0}};
  const std::vector<double> flat{0, 1, 0, 0, 0, 0};
  CHECK(weighted_mean_of(Samples{values, weights}) == 1);
  CHECK(weighted_mean_of(Samples{Eigen::MatrixXd(values), flat}) == 3);
  CHECK_REJECTS("values is a row-major matrix", Samples{values, flat});
  CHECK_REJECTS("weights is a row-major matrix", Samples{flat, values});
  CHECK_REJECTS("weights is 3 x 2", Samples{values, weights.transpose()});
  CHECK_REJECTS("values is a row-major matrix", Sketch{}.add(values, flat));
  CHECK_REJECTS("weights is 3 x 2", Sketch{}.add(values, weights.transpose()));
}

TEST_CASE("An Eigen expression is evaluated once") {
  int calls = 0;
  const Eigen::MatrixXd ones = Eigen::MatrixXd::Ones(20, 20);
  const auto counted = ones.unaryExpr([&](double x) {
    ++calls;
    return x;
  });
  const auto calls_of = [&](const auto& use) {
    calls = 0;
    use();
    return calls;
  };
  const int once = calls_of([&] { (void)(counted * ones).eval(); });
  CHECK(calls_of([&] { CHECK(Samples{counted * ones}.support().hi == 20); }) == once);
  CHECK(calls_of([&] { (void)Samples{ones, counted * ones}; }) == once);
  CHECK(calls_of([&] { Sketch{}.add(counted * ones); }) == once);
  CHECK(calls_of([&] { (void)Numbers(counted * ones); }) == once);
}

TEST_CASE("An envelope covers an integer that no double holds") {
  constexpr std::int64_t large = 1700000000000000001;
  const std::vector<std::int64_t> values{-large, 0, large};
  Sketch whole;
  Sketch singly;
  whole.add(values);
  for (const std::int64_t value : values) singly.add(value);
  const auto check = [&](const auto& data) {
    CHECK(data.size() == 3);
    CHECK(static_cast<std::int64_t>(design<Envelope>(data, 1).levels()[0]) >= large);
    CHECK(static_cast<std::int64_t>(design<LowerEnvelope>(data, 1).levels()[0]) <= -large);
  };
  check(Samples{values});
  check(Samples{values, {1, 2, 3}});
  check(whole);
  check(singly);
}

TEST_CASE("A moved-from sketch is empty, and can be saved and used") {
  Sketch first;
  first.add({1, 2, 3});
  Sketch second = std::move(first);
  // NOLINTBEGIN(bugprone-use-after-move)
  CHECK(Sketch::load(first.save()).size() == 0);
  first = std::move(second);
  CHECK(second.save() == Sketch{}.save());
  second.add(7);
  // NOLINTEND(bugprone-use-after-move)
  CHECK((first.size() == 3 && second.support() == Interval{7, 7}));
}

TEMPLATE_TEST_CASE("Data may have 8 or 16 bits", "", Eigen::half, Eigen::bfloat16, std::int8_t,
                   std::uint8_t, std::int16_t, std::uint16_t) {
  const Eigen::Matrix<TestType, 2, 2> matrix = Eigen::Matrix2f{{1, 2}, {3, 10}}.cast<TestType>();
  const std::vector<TestType> list(matrix.data(), matrix.data() + 4);
  Sketch sketch;
  sketch.add(list, matrix);
  CHECK(weighted_mean_of(Samples{matrix}) == 4);
  CHECK_THAT(weighted_mean_of(sketch), WithinRel(114.0 / 16, 1e-15));
}

TEST_CASE("A 16-bit NaN is named") {
  CHECK_REJECTS("values[1] is nan", Samples{std::vector<Float16>{{0}, {0x7E00}}});
}
