#include <cstdint>
#include <limits>

#include "support/plain_optimum.hpp"

using namespace almq;

namespace {

using CodeMatrix = Eigen::Matrix<std::uint8_t, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

/// Rows of very different sizes, with many ties.
Eigen::MatrixXf uneven_rows(int rows, int columns) {
  Random random(11);
  Eigen::MatrixXf matrix(rows, columns);
  for (int i = 0; i < rows; ++i) {
    for (int j = 0; j < columns; ++j)
      matrix(i, j) = std::ldexp(static_cast<float>(random.from(-40, 90)), 3 * (i % 20) - 30);
  }
  return matrix;
}

}  // namespace

TEST_CASE("Each row gets its own optimum, under weights of either shape") {
  const Eigen::MatrixXf matrix = uneven_rows(12, 20);
  const Eigen::MatrixXd by_entry = uneven_rows(20, 12).transpose().cwiseAbs().cast<double>();
  const Eigen::VectorXd by_column = Eigen::VectorXd::LinSpaced(20, 0, 5);
  const auto each = design_rows<LeastAbsolute>(matrix, by_entry, 4);
  const auto shared = design_rows<LeastAbsolute>(matrix, by_column, 4);
  for (Eigen::Index row = 0; row < matrix.rows(); ++row) {
    const auto check = [&](const RowCodebooks& found, const Numbers& weights) {
      const PlainProblem plain{Numbers(matrix.row(row)), weights, Mapping::nearest,
                               [](double error) { return std::abs(error); }};
      const double least = plain.optimum(plain.x, 4);
      CHECK_THAT(plain.cost(Numbers(found.levels().row(row))), WithinRel(least, 1e-12));
      CHECK_THAT(found.costs()[row], WithinRel(least, 1e-12));
    };
    check(each, by_entry.row(row));
    check(shared, by_column);
  }
}

TEST_CASE("A row with few distinct values repeats its last level, and comes back exactly") {
  const Eigen::MatrixXf matrix{{0, 0, 0, 0, 0}, {2, -1, 2, 2, -1}, {1, 2, 10, 20, 22}};
  const auto rows = design_rows<LloydMax>(matrix, 3);
  CHECK(rows.levels() == Eigen::MatrixXd{{0, 0, 0}, {-1, 2, 2}, {1.5, 10, 21}});
  CHECK(rows.costs() == Eigen::Vector3d{0, 0, 0.5});
  CodeMatrix codes(3, 5);
  rows.encode(matrix, codes);
  CHECK(codes == CodeMatrix{{0, 0, 0, 0, 0}, {1, 0, 1, 1, 0}, {0, 0, 1, 2, 2}});
  Eigen::Matrix<Eigen::half, 3, 5> back;
  RowCodebooks(rows.levels()).decode(codes, back);
  CHECK(back.cast<float>() ==
        Eigen::MatrixXf{{0, 0, 0, 0, 0}, {2, -1, 2, 2, -1}, {1.5, 1.5, 10, 21, 21}});
}

TEST_CASE("A row with no weight at all is designed as if it had none given") {
  const Eigen::MatrixXf matrix{{1, 2, 10, 20}, {1, 2, 10, 12}};
  const auto rows = design_rows(matrix, Eigen::MatrixXf{{3, 1, 1, 0}, {0, 0, 0, 0}}, 2);
  CHECK(rows.levels().isApprox(Eigen::MatrixXd{{1.25, 10}, {1.5, 11}}, 1e-15));
  CHECK_REJECTS("zero weight", design_rows(matrix, Eigen::VectorXd::Zero(4).eval(), 2));
}

TEST_CASE("Rows give the same levels and codes on any number of threads") {
  const Eigen::MatrixXf matrix = uneven_rows(101, 400);
  const auto rows = design_rows<Stochastic>(matrix, 8, {.threads = 3});
  CHECK(rows.levels() == design_rows<Stochastic>(matrix, 8, {.threads = 1}).levels());
  CodeMatrix codes(101, 400);
  rows.encode(matrix, codes, Seed{7});
  const auto last = rows.codebook<float>(100);
  for (int i = 0; i < 400; ++i)
    REQUIRE(codes(100, i) == last.encode(matrix(100, i), Seed{7, 40'000 + std::uint64_t(i)}));
}

TEST_CASE("Errors in a matrix name the row") {
  Eigen::MatrixXf matrix = uneven_rows(101, 400);
  const auto rows = design_rows<Stochastic>(matrix, 4);
  matrix(70, 3) = matrix(90, 1) = std::numeric_limits<float>::quiet_NaN();
  CodeMatrix codes = CodeMatrix::Zero(101, 400);
  CHECK_REJECTS("row 70: values[3]", design_rows<LloydMax>(matrix, 4));
  CHECK_REJECTS("row 70: values[3]", rows.encode(matrix, codes, Seed{1}));
  CHECK(rows.encode(matrix, codes, Seed{1}, Uncovered::saturate) == 2);
  CHECK_REJECTS("one shape", rows.encode(matrix, codes.leftCols(399), Seed{1}));
  CHECK_REJECTS("one for each column",
                design_rows<LeastAbsolute>(matrix, Eigen::VectorXd::Ones(101).eval(), 4));
  CHECK_REJECTS("empty", design_rows<LloydMax>(Eigen::MatrixXf(0, 3), 4));
  CHECK_REJECTS("row 70", RowCodebooks(matrix));
  CHECK_REJECTS("costs[1] is NaN", RowCodebooks(matrix.topRows(2), Mapping::up, {0, NAN}));
}
