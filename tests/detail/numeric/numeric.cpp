#include <almq/detail/numeric/polynomial.hpp>
#include <almq/detail/numeric/spectrum.hpp>
#include <almq/numeric/cubic.hpp>

#include "support/catch.hpp"
#include "support/kernels.hpp"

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

TEST_CASE("Packs take exp, log and sqrt as the standard library does, on every kernel") {
  const double nan = std::nan("");
  std::vector<double> x{0,      5e-324, 1e-310, 1,        1 + 1e-15, 1 - 1e-16,
                        709.78, 710,    1e300,  infinity, nan};
  for (int i = -3000; i < 3000; ++i) x.push_back(std::exp(i * (i % 2 == 0 ? 0.2347 : 0.0021)));
  for (std::size_t i = 0, size = x.size(); i < size; ++i) x.push_back(-x[i]);
  const auto agrees = [](double found, double wanted) {
    return found == wanted || std::abs(found / wanted - 1) < 5e-16 ||
           (std::isnan(found) && std::isnan(wanted));
  };
  on_each_kernel([&] {
    std::vector<double> logs = x;
    std::vector<double> powers(x.size());
    std::vector<double> roots(x.size());
    take_logs(logs.data(), x.size());
    transform(x.data(), powers.data(), x.size(), [](const auto& pack) { return exp(pack); });
    transform(x.data(), roots.data(), x.size(), [](const auto& pack) { return sqrt(pack); });
    for (std::size_t i = 0; i < x.size(); ++i) {
      CAPTURE(x[i], logs[i], powers[i], roots[i]);
      REQUIRE(agrees(logs[i], std::log(x[i])));
      REQUIRE(agrees(powers[i], x[i] < -708 ? 0 : std::exp(x[i])));
      REQUIRE(agrees(roots[i], std::sqrt(x[i])));
    }
  });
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
