#include <boost/math/distributions/beta.hpp>
#include <boost/math/distributions/chi_squared.hpp>
#include <boost/math/distributions/exponential.hpp>
#include <boost/math/distributions/gamma.hpp>
#include <boost/math/distributions/laplace.hpp>
#include <boost/math/distributions/logistic.hpp>
#include <boost/math/distributions/lognormal.hpp>
#include <boost/math/distributions/normal.hpp>
#include <boost/math/distributions/rayleigh.hpp>
#include <boost/math/distributions/students_t.hpp>
#include <boost/math/distributions/uniform.hpp>
#include <boost/math/distributions/weibull.hpp>

#include "support/levels.hpp"

using namespace almq;
namespace bm = boost::math;

namespace {

/// One level is the mean, and its distortion the variance.
void check_moments(const AnyDensity& density, double mean, double variance) {
  const auto one = design<LloydMax>(density, 1);
  CHECK_THAT(one.levels()[0], WithinAbs(mean, 1e-9 * std::sqrt(variance) + 1e-15 * std::abs(mean)));
  CHECK_THAT(one.distortion(), WithinRel(variance, 1e-9));
}

template <detail::BoostDistribution Distribution>
void check_against(const AnyDensity& density, const Distribution& reference) {
  const double centre = mean(reference);
  const double sd = standard_deviation(reference);
  CAPTURE(centre, sd);
  const Eigen::ArrayXd x = Eigen::ArrayXd::LinSpaced(19, centre - 2.1 * sd, centre + 2.3 * sd);
  Eigen::ArrayXd logs(x.size());
  density.log_pdf(ConstBatch(x.data(), x.size()), Batch(logs.data(), logs.size()));
  for (Eigen::Index i = 0; i < x.size(); ++i) {
    const double wanted = density.support().contains(x[i]) ? pdf(reference, x[i]) : 0;
    CHECK_THAT(density.pdf(x[i]), WithinRel(wanted, 1e-10));
    CHECK_THAT(std::exp(logs[i]), WithinRel(wanted, 1e-10));
  }
  check_moments(density, centre, sd * sd);
}

}  // namespace

TEST_CASE("The families agree with Boost.Math in value, mean and variance") {
  check_against(UniformDensity{-3, 5}, bm::uniform{-3, 5});
  check_against(NormalDensity{1e3, 0.01}, bm::normal{1e3, 0.01});
  check_against(ExponentialDensity{3}, bm::exponential{3});
  check_against(LaplaceDensity{2, 0.5}, bm::laplace{2, 0.5});
  check_against(LogisticDensity{-1, 4}, bm::logistic{-1, 4});
  check_against(RayleighDensity{2}, bm::rayleigh{2});
  for (const double shape : {0.05, 0.5, 1.0, 7.0, 1e5}) {
    check_against(BetaDensity{shape, 3}, bm::beta_distribution<>{shape, 3});
    check_against(BetaDensity{2 * shape, shape}, bm::beta_distribution<>{2 * shape, shape});
    check_against(GammaDensity{shape, 2}, bm::gamma_distribution<>{shape, 2});
    check_against(StudentTDensity{2 + shape}, bm::students_t{2 + shape});
  }
  for (const double shape : {0.1, 0.5, 1.0, 5.0}) {
    check_against(WeibullDensity{shape, 2}, bm::weibull{shape, 2});
    check_against(LognormalDensity{1, shape}, bm::lognormal{1, shape});
  }
}

TEST_CASE("The other families have their closed forms") {
  for (const double d : {2.0, 3.0, 4.0, 1024.0, 1e9}) check_moments(SphereDensity{d}, 0, 1 / d);
  CHECK_THAT(SphereDensity{3}.pdf(0.9), WithinRel(0.5, 1e-14));
  for (const double shape : {0.2, 1.0, 2.0, 50.0}) {
    const GeneralizedNormalDensity density{1, 2, shape};
    check_moments(density, 1, 4 * std::tgamma(3 / shape) / std::tgamma(1 / shape));
    CHECK_THAT(density.pdf(3), WithinRel(shape / 4 / std::tgamma(1 / shape) / std::exp(1), 1e-13));
  }
  check_moments(BetaDensity{2, 4, 10, 16}, 12, 36 * 8.0 / 252);
  check_moments(TabulatedDensity{{0, 1, 3}, {0, 5, 0}}, 4.0 / 3, 7.0 / 18);
  check_moments(HistogramDensity{{0, 1, 2, 4}, {1, 0, 1}}, 1.75, 1.25 * 1.25 + 5.0 / 24);
}

TEST_CASE("Hard shapes are integrated from the pdf alone") {
  check_moments(FunctionDensity{[](double x) { return -std::log(x); }, 0, 1}, 0.25, 7.0 / 144);
  check_moments(FunctionDensity{[](double x) { return std::pow(x, -3.5); }, 1, infinity}, 5.0 / 3,
                20.0 / 9);
  check_moments(
      FunctionDensity{[](double x) { return 1 / std::sqrt(std::abs(x - 0.3)); }, -0.7, 1.3}, 0.3,
      0.2);
  check_moments(FunctionDensity{[](double x) { return 1e-250 * x; }, 0, 3}, 2, 0.5);
}

TEST_CASE("A mixture's weights are shares of the mass") {
  const Mixture mixture{{FunctionDensity{[](double) { return 9; }, 0, 2},
                         Truncated{NormalDensity{10, 1}, 10, infinity}},
                        {3, 1}};
  CHECK_THAT(mixture.pdf(1), WithinRel(0.375, 1e-12));
  CHECK(mixture.pdf(5) == 0);
  CHECK_THAT(mixture.pdf(11), WithinRel(0.5 * pdf(bm::normal{}, 1), 1e-12));
  check_moments(Mixture{{NormalDensity{-1, 1}, LaplaceDensity{3, 1}}, {1, 1}}, 1, 5.5);
}

TEST_CASE("A Boost.Math distribution designs as its family does") {
  const auto levels = [](const AnyDensity& density) {
    return levels_of(design<LloydMax>(density, 16));
  };
  CHECK(cells_apart(levels(BoostDensity{bm::chi_squared{1}}), levels(GammaDensity{0.5, 2})) < 1e-8);
  CHECK(cells_apart(levels(BoostDensity{bm::normal{1e5, 0.1}}), levels(NormalDensity{1e5, 0.1})) <
        1e-8);
  CHECK(cells_apart(levels(BoostDensity{bm::beta_distribution<>{0.5, 2}}),
                    levels(BetaDensity{0.5, 2})) < 1e-8);
}

TEST_CASE("Bad parameters are named") {
  const double nan = std::nan("");
  CHECK_REJECTS("beta a = 0", BetaDensity{0, 1});
  CHECK_REJECTS("beta b = nan", BetaDensity{1, nan});
  CHECK_REJECTS("normal sd = -1", NormalDensity{0, -1});
  CHECK_REJECTS("normal mean = inf", NormalDensity{infinity, 1});
  CHECK_REJECTS("exponential rate = 0", ExponentialDensity{0});
  CHECK_REJECTS("whole number", SphereDensity{2.5});
  CHECK_REJECTS("[1, 1] is empty", UniformDensity{1, 1});
  CHECK_REJECTS("is empty", FunctionDensity{[](double) { return 1; }, 2, 1});
  CHECK_REJECTS("overlaps", Truncated{BetaDensity{2, 2}, 3, 4});
  CHECK_REJECTS("one weight for each", Mixture{{NormalDensity{}}, {1, 2}});
  CHECK_REJECTS("weights[1] = -1", Mixture{{NormalDensity{}, NormalDensity{}}, {1, -1}});
  CHECK_REJECTS("ascending", TabulatedDensity{{0, 2, 1}, {1, 1, 1}});
  CHECK_REJECTS("total mass is zero", TabulatedDensity{{0, 1}, {0, 0}});
  CHECK_REJECTS("one edge more", HistogramDensity{{0, 1}, {1, 1}});
}
