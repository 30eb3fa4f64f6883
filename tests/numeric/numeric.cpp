#include <almq/detail/numeric/polynomial.hpp>
#include <almq/detail/numeric/spectrum.hpp>
#include <almq/numeric/cubic.hpp>

#include "support/catch.hpp"

using namespace almq;
using namespace almq::detail;

TEST_CASE("The root stays accurate as the leading coefficients vanish") {
  for (int digits = 0; digits < 320; digits += 4) {
    // (u - 0.3) (1 + e u + e u^2)
    const double e = std::pow(10.0, -digits);
    CHECK_THAT(minimising_root(Cubic<double>{-0.3, 1 - 0.3 * e, 0.7 * e, e}, 0.0, 1.0),
               WithinAbs(0.3, 3e-16));
  }
  CHECK_THAT(minimising_root(Cubic<float>{-1, 4, 0, 0}, 0.0F, 1.0F), WithinAbs(0.25, 1e-7));
}

TEST_CASE("The root is the cost's least point, never its maximum") {
  const auto with_roots = [](double a, double b, double c) {
    return Cubic<double>{-a * b * c, a * b + b * c + a * c, -a - b - c, 1};
  };
  CHECK_THAT(minimising_root(with_roots(0.1, 0.3, 0.9), 0.0, 1.0), WithinAbs(0.9, 1e-14));
  CHECK_THAT(minimising_root(with_roots(0.1, 0.7, 0.9), 0.0, 1.0), WithinAbs(0.1, 1e-14));
  CHECK(minimising_root(Cubic<double>{1, 1, 0, 0}, 0.0, 1.0) == 0);
  CHECK(minimising_root(Cubic<double>{0.2, -1, 0, 0}, 0.0, 1.0) == 1);
}

TEST_CASE("Packs take exp and log as the standard library does") {
  const std::vector<double> x{0, 5e-324, 1e-310, 1e-5, 0.5, 1, 3, 700, 1e300, 7, 9};
  std::vector<double> logs(x.size());
  std::vector<double> back(x.size());
  transform(x.data(), logs.data(), x.size(), [](Pack pack) { return log(pack); });
  transform(logs.data(), back.data(), x.size(), [](Pack pack) { return exp(pack); });
  for (std::size_t i = 0; i < x.size(); ++i) {
    CHECK_THAT(logs[i], WithinRel(std::log(x[i]), 1e-15));
    CHECK_THAT(back[i], WithinRel(x[i] < 1e-307 ? 0 : std::exp(logs[i]), 1e-15));
  }
}

TEST_CASE("A fit integrates a smooth function and owns up to a kink") {
  NodeValues smooth;
  NodeValues kinked;
  for (std::size_t j = 0; j < node_count; ++j) {
    smooth[j] = std::exp(chebyshev().nodes[j]);
    kinked[j] = std::abs(chebyshev().nodes[j] - 0.1);
  }
  CHECK(ChebyshevFit(smooth).error() < 1e-14);
  CHECK(ChebyshevFit(kinked).error() > 1e-3);
  const Moments moments = ChebyshevFit(smooth).polynomial().moments(0, 1);
  CHECK_THAT(moments.mass, WithinRel(2 * std::sinh(1), 1e-14));
  CHECK_THAT(moments.first, WithinRel(2 / std::exp(1), 1e-14));
  CHECK_THAT(moments.second, WithinRel(std::exp(1) - 5 / std::exp(1), 1e-13));
}

TEST_CASE("Tridiagonal systems are solved, and their sweep rates found") {
  Tridiagonal a;
  a.resize(4);
  for (std::size_t k = 0; k < 4; ++k) a.set_row(k, -1, 2, -1);
  std::vector<double> x{0, 0, 0, 5};
  REQUIRE(a.solve(x, x));
  for (int k = 0; k < 4; ++k) CHECK_THAT(x[k], WithinRel(k + 1.0, 1e-14));
  const double rate = std::pow(std::cos(std::numbers::pi / 5), 2);
  CHECK_THAT(sweep_rate(a), WithinRel(rate, 1e-14));

  // Changing the sign of one band turns the eigenvalues by a right angle.
  for (double& entry : a.lower) entry = 1;
  CHECK_THAT(sweep_rate(a), WithinRel(rate, 1e-10));
  a.diagonal[2] = -9;
  CHECK(!a.solve(x, x));
}
