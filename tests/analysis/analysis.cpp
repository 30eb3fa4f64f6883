// almq comes first: it silences g++ 12's false warnings in Eigen's AVX-512 code.
#include "support/levels.hpp"

#include <Eigen/Eigenvalues>
#include <numbers>

using namespace almq;
using Eigen::MatrixXd;
using Eigen::VectorXd;

namespace {

/// By a dense method, in descending order of size.
Values eigenvalue_sizes(const MatrixXd& matrix) {
  Values sizes;
  const Eigen::EigenSolver<MatrixXd> solver(matrix, false);
  for (const auto value : solver.eigenvalues()) sizes.push_back(std::abs(value));
  std::sort(sizes.rbegin(), sizes.rend());
  return sizes;
}

bool row_stochastic(const MatrixXd& p) {
  return p.minCoeff() >= 0 && (p.rowwise().sum().array() - 1).abs().maxCoeff() < 1e-15;
}

}  // namespace

TEST_CASE("The paper's K = 3 example holds entry for entry") {
  const Quantizer<Alm, UniformDensity> q{UniformDensity{}, 3};
  const MatrixXd odd =
      MatrixXd{
          {3, 0, 0, 0, 0}, {2, 0, 1, 0, 0}, {0, 0, 3, 0, 0}, {0, 0, 1, 0, 2}, {0, 0, 0, 0, 3}} /
      3;
  const MatrixXd even =
      MatrixXd{
          {2, 0, 0, 0, 0}, {0, 2, 0, 0, 0}, {0, 1, 0, 1, 0}, {0, 0, 0, 2, 0}, {0, 0, 0, 0, 2}} /
      2;
  const MatrixXd sweep =
      MatrixXd{
          {3, 0, 0, 0, 0}, {2, 0, 1, 0, 0}, {1, 0, 1, 0, 1}, {0, 0, 1, 0, 2}, {0, 0, 0, 0, 3}} /
      3;
  for (const UpdateMatrices& p :
       {q.update_matrices(), update_matrices<Alm>(UniformDensity{}, {0.1, 0.2, 0.9})}) {
    CHECK((MatrixXd(p.odd) - odd).norm() < 1e-15);
    CHECK((MatrixXd(p.even) - even).norm() < 1e-15);
    CHECK((MatrixXd(p.sweep) - sweep).norm() < 1e-15);
  }
  CHECK_THAT(q.second_eigenvalue(), WithinAbs(1.0 / 3, 1e-14));
  CHECK_THAT(q.convergence_rate(), WithinAbs(1.0 / 3, 1e-14));
}

TEST_CASE("The paper's six properties of P hold on a flat density") {
  for (const int count : {3, 5, 9}) {
    const auto q = design<Alm>(UniformDensity{}, count);
    const MatrixXd p = q.update_matrices().sweep;
    const Values sizes = eigenvalue_sizes(p);
    const VectorXd ones = VectorXd::Ones(count + 2);
    const VectorXd levels = paper_vector(Mapping::nearest, {0, 1}, levels_of(q));
    CHECK(row_stochastic(p));
    CHECK(sizes[0] < 1 + 1e-12);
    CHECK((p * ones - ones).norm() < 1e-14);
    // P commutes with reversal, so it has a basis of symmetric and antisymmetric eigenvectors.
    CHECK((p - p.reverse()).norm() < 1e-14);
    CHECK((sizes[1] > 1 - 1e-12 && sizes[2] < 0.99));
    CHECK((p * levels - levels).norm() < 1e-12);
    CHECK((p * (ones - levels) - (ones - levels)).norm() < 1e-12);
  }
}

TEMPLATE_TEST_CASE("The matrices at any iterate are stochastic and give the next", "", ALL_RULES) {
  for (unsigned seed = 0; seed < 20; ++seed) {
    Random random(seed);
    const double a = random.between(0.5, 6);
    const BetaDensity density{a, random.between(0.5, 6), -2, 5};
    const int count = random.from(1, 24);
    Values start = random.ascending(count, -2, 5);
    if (TestType::mapping == Mapping::up) start.back() = 5;
    if (TestType::mapping == Mapping::down) start.front() = -2;
    const auto vector = [](const Values& levels) {
      return paper_vector(TestType::mapping, {-2, 5}, levels);
    };
    const std::vector<Values> iterates = iterates_of<TestType>(density, count, 4, start);
    CAPTURE(seed);
    for (std::size_t i = 1; i < iterates.size(); ++i) {
      const UpdateMatrices p = update_matrices<TestType>(density, iterates[i - 1]);
      CHECK((row_stochastic(p.odd) && row_stochastic(p.even) && row_stochastic(p.sweep)));
      CHECK((p.sweep * vector(iterates[i - 1]) - vector(iterates[i])).norm() < 1e-12);
      CHECK((p.sweep - p.even * p.odd).norm() < 1e-15);
      CHECK(finite_and_ascending(iterates[i]));
    }
    const auto q = design<TestType>(density, count, {.start = start});
    CHECK((q.running_product(std::ssize(iterates) - 1) * vector(start) - vector(iterates.back()))
              .norm() < 1e-12);
    if (const MatrixXd p = q.update_matrices().sweep; p.rows() > 3) {
      CHECK_THAT(q.second_eigenvalue(), WithinAbs(eigenvalue_sizes(p)[2], 1e-9));
    }
  }
}

TEMPLATE_TEST_CASE("The running product tends to a matrix of rank 2", "", Alm, Aeq, LloydMax) {
  const auto q = design<TestType>(BetaDensity{2, 4}, 6);
  const MatrixXd limit = q.limit_matrix();
  CHECK((q.running_product(400) - limit).norm() < 1e-9);
  CHECK(limit.middleCols(1, limit.cols() - 2).isZero(0));
  CHECK(q.running_product(0).isIdentity(0));
  CHECK_REJECTS("sweeps = -1", q.running_product(-1));
}

TEMPLATE_TEST_CASE("The convergence rate is the one that sweeps show", "", ALL_RULES) {
  const BetaDensity density{2, 4};
  const auto q = design<TestType>(density, 8);
  const std::vector<Values> iterates = iterates_of<TestType>(density, 8, 60);
  const double observed =
      cells_apart(iterates[60], levels_of(q)) / cells_apart(iterates[59], levels_of(q));
  CHECK_THAT(q.convergence_rate(), WithinAbs(observed, 1e-3));
}

TEST_CASE("Rates need no dense matrix") {
  // The Jacobi matrix of a flat density's AEQ is the second difference, with radius cos(pi / K).
  const auto flat = design<Aeq>(UniformDensity{}, 20000);
  CHECK_THAT(1 - flat.second_eigenvalue(),
             WithinRel(std::pow(std::sin(std::numbers::pi / 20000), 2), 1e-6));
  const auto q = design<Alm>(BetaDensity{2, 4}, 8);
  CHECK_THAT(q.second_eigenvalue(), WithinAbs(0.898, 5e-4));
  CHECK_THAT(q.convergence_rate(), WithinAbs(0.860, 5e-4));
}

TEST_CASE("Matrices exist for pins and for data, and need a bounded support") {
  const auto pinned = design<LloydMax>(BetaDensity{2, 4}, 5, {.pinned = {0, 0.5}});
  const VectorXd q = paper_vector(Mapping::nearest, {0, 1}, levels_of(pinned));
  CHECK((pinned.update_matrices().sweep * q - q).norm() < 1e-12);
  CHECK(row_stochastic(design<LloydMax>(Samples{{1, 2, 4, 9}}, 3).update_matrices().sweep));
  CHECK(row_stochastic(design<LloydMax>(Samples{{7}}, 3).update_matrices().sweep));
  CHECK_REJECTS("bounded support", design<LloydMax>(NormalDensity{}, 4).update_matrices());
  CHECK_REJECTS("no sweeps", design<LloydMax>(Samples{{1, 2, 4}}, 2).convergence_rate());
}

TEST_CASE("Scores match closed forms") {
  const Score flat = design<LloydMax>(UniformDensity{2, 6}, 8).score();
  for (const double p : flat.probabilities) CHECK_THAT(p, WithinRel(0.125, 1e-12));
  CHECK_THAT(flat.entropy, WithinRel(3, 1e-12));
  CHECK_THAT(flat.snr_db, WithinRel(20 * std::log10(8), 1e-12));
  // Levels at 2 and 6 leave a mean squared error of 4/3, where 3 and 5 leave 1/3.
  CHECK_THAT(score(UniformDensity{2, 6}, {2, 6}).excess, WithinRel(3, 1e-12));

  const Score signs = score(NormalDensity{}, {-1, 1});
  CHECK_THAT(signs.distortion, WithinRel(2 - 2 * std::sqrt(2 / std::numbers::pi), 1e-12));
  CHECK_THAT(signs.optimal_distortion, WithinRel(1 - 2 / std::numbers::pi, 1e-12));
  CHECK_THAT(distortion<Envelope>(UniformDensity{}, {0.5, 1}), WithinRel(1.0 / 12, 1e-12));
  CHECK_THAT(design<Alm>(BetaDensity{2, 4}, 8).score().excess, WithinAbs(0.102, 5e-4));
  CHECK_REJECTS("rescale", score(Samples{{-1e200, 0.0, 1e200}}, {0}));
  CHECK_REJECTS("ascending", score(NormalDensity{}, {1, -1}));
  CHECK_REJECTS("top level is 0.9", score<Envelope>(UniformDensity{}, {0.5, 0.9}));
}

TEST_CASE("A score shows a table of the wrong scale") {
  const VectorXd table = design<LloydMax>(NormalDensity{}, 16).levels();
  const Score shrunk = score(NormalDensity{}, VectorXd(0.7 * table));
  CHECK_THAT(shrunk.optimal_distortion, WithinAbs(0.009501, 5e-7));
  CHECK(shrunk.excess > 0.5);
  const Score narrow = score(NormalDensity{0, 0.03}, table);
  CHECK(narrow.probabilities[7] + narrow.probabilities[8] > 0.999999);
  CHECK_THAT(narrow.entropy, WithinAbs(1, 1e-6));
}

TEMPLATE_TEST_CASE("A million draws show the stated distortion", "", LloydMax, Envelope) {
  const auto q = design<TestType>(BetaDensity{2, 1}, 16);
  Random random(5);
  std::vector<float> values(1'000'000);
  for (float& value : values) value = static_cast<float>(std::sqrt(random.between(0, 1)));
  std::vector<float> results(values.size());
  q.template codebook<float>().quantize(values, results);
  double sum = 0;
  for (std::size_t i = 0; i < values.size(); ++i) sum += std::pow(results[i] - values[i], 2);
  CHECK_THAT(sum / 1e6, WithinRel(q.distortion(), 0.006));  // four standard errors
}
