// Densities typed as their formulas are printed, with no care for overflow, and their means.
#pragma once

#include <cmath>
#include <functional>
#include <numbers>
#include <vector>

#include <almq/core/interval.hpp>

struct Textbook {
  const char* name;
  std::function<double(double)> pdf;
  double lo, hi, mean;
};

/// The formulas are evaluated in `Real`. Float overflows sooner, so it gets smaller parameters.
template <std::floating_point Real>
std::vector<Textbook> textbook_densities() {
  using std::abs, std::cos, std::cosh, std::exp, std::log, std::pow, std::sin, std::sqrt;
  using std::tgamma;
  using R = Real;
  constexpr double inf = almq::infinity;
  constexpr double pi = std::numbers::pi;
  constexpr double euler = std::numbers::egamma;
  constexpr R big = std::same_as<R, float> ? 10 : 30;
  constexpr double b = big;
  std::vector<Textbook> all;
  const auto add = [&](const char* name, double lo, double hi, double mean, R (*pdf)(R)) {
    all.push_back({name, [pdf](double x) { return pdf(static_cast<R>(x)); }, lo, hi, mean});
  };
  add("normal", -inf, inf, 3, [](R x) { return exp(-(x - 3) * (x - 3) / 2); });
  add("gamma", 0, inf, b, [](R x) { return pow(x, big - 1) * exp(-x); });
  add("chi-squared", 0, inf, 2 * b, [](R x) { return pow(x, big - 1) * exp(-x / 2); });
  add("chi", 0, inf, sqrt(2) * tgamma((b + 1) / 2) / tgamma(b / 2),
      [](R x) { return pow(x, big - 1) * exp(-x * x / 2); });
  add("Nakagami", 0, inf, tgamma(b + 0.5) / tgamma(b) / sqrt(b),
      [](R x) { return pow(x, 2 * big - 1) * exp(-big * x * x); });
  add("Maxwell", 0, inf, 2 * sqrt(2 / pi), [](R x) { return x * x * exp(-x * x / 2); });
  add("Weibull", 0, inf, tgamma(1 + 1 / b),
      [](R x) { return pow(x, big - 1) * exp(-pow(x, big)); });
  add("Frechet", 0, inf, tgamma(1 - 1 / b),
      [](R x) { return pow(x, -1 - big) * exp(-pow(x, -big)); });
  add("inverse gamma", 0, inf, 1 / (b - 1), [](R x) { return pow(x, -big - 1) * exp(-1 / x); });
  add("inverse Gaussian", 0, inf, 1,
      [](R x) { return sqrt(1 / (x * x * x)) * exp(-big * (x - 1) * (x - 1) / (2 * x)); });
  add("lognormal", 0, inf, exp(0.125), [](R x) { return exp(-2 * log(x) * log(x)) / x; });
  add("Gumbel", -inf, inf, euler, [](R x) { return exp(-x) * exp(-exp(-x)); });
  add("Gompertz", 0, inf, 0.5963473623231941, [](R x) { return exp(x) * exp(1 - exp(x)); });
  add("Moyal", -inf, inf, euler + std::numbers::ln2, [](R x) { return exp(-(x + exp(-x)) / 2); });
  add("logistic", -inf, inf, 1, [](R x) { return exp(1 - x) / pow(1 + exp(1 - x), R(2)); });
  add("half-logistic", 0, inf, log(4), [](R x) { return exp(x) / pow(1 + exp(x), R(2)); });
  add("hyperbolic secant", -inf, inf, 2, [](R x) { return 1 / cosh(x - 2); });
  add("log-logistic", 0, inf, pi / b / sin(pi / b),
      [](R x) { return pow(x, big - 1) / pow(1 + pow(x, big), R(2)); });
  add("Burr", 0, inf, 3 * std::tgamma(2.75) * tgamma(1.25) / 6,
      [](R x) { return pow(x, R(3)) / pow(1 + pow(x, R(4)), R(4)); });
  add("beta prime", 0, inf, b / (b - 1),
      [](R x) { return pow(x, big - 1) * pow(1 + x, -2 * big); });
  add("F", 0, inf, 20.0 / 18, [](R x) { return x * pow(1 + 4 * x / 20, R(-12)); });
  add("Student's t", -inf, inf, 1,
      [](R x) { return pow(1 + (x - 1) * (x - 1) / big, -(big + 1) / 2); });
  add("Pareto", 1, inf, b / (b - 1), [](R x) { return big / pow(x, big + 1); });
  add("Lomax", 0, inf, 0.2, [](R x) { return pow(1 + x, R(-7)); });
  add("Planck", 0, inf, 360 * 1.0369277551433699 / pow(pi, 4),
      [](R x) { return x * x * x / (exp(x) - 1); });
  add("Bose-Einstein", 0, inf, 12 * 1.2020569031595943 / (pi * pi),
      [](R x) { return x / (exp(x) - 1); });
  add("skew normal", -inf, inf, 4 / sqrt(17) * sqrt(2 / pi),
      [](R x) { return exp(-x * x / 2) * std::erfc(-4 * x / sqrt(R(2))); });
  add("modified Gaussian", -inf, inf, 1,
      [](R x) { return exp(R(0.5) - x) * std::erfc((1 - x) / sqrt(R(2))); });
  add("beta", 0, 1, 0.25, [](R x) { return pow(x, big - 1) * pow(1 - x, 3 * big - 1); });
  add("Kumaraswamy", 0, 1, 8.0 / 15, [](R x) { return 1 / sqrt(x) / sqrt(1 - sqrt(x)); });
  add("arcsine", 0, 1, 0.5, [](R x) { return 1 / sqrt(x * (1 - x)); });
  add("semicircle", 0, 2, 1, [](R x) { return sqrt(1 - (x - 1) * (x - 1)); });
  add("raised cosine", 0, 2 * pi, pi, [](R x) { return 1 - cos(x); });
  add("von Mises", 1 - pi, 1 + pi, 1, [](R x) { return exp(big * cos(x - 1)); });
  add("logit-normal", 0, 1, 0.5,
      [](R x) { return exp(-pow(log(x / (1 - x)), R(2)) / 2) / (x * (1 - x)); });
  add("Marchenko-Pastur", 0.25, 2.25, 1,
      [](R x) { return sqrt((R(2.25) - x) * (x - R(0.25))) / x; });
#ifdef __cpp_lib_math_special_functions
  const double rice =
      sqrt(pi / 2) * exp(-1) * (3 * std::cyl_bessel_i(0, 1) + 2 * std::cyl_bessel_i(1, 1));
  add("Rice", 0, inf, rice,
      [](R x) { return x * exp(-(x * x + 4) / 2) * std::cyl_bessel_i(R(0), 2 * x); });
#endif
  return all;
}
