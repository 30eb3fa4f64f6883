// Bad requests, and what their messages say.
#include "support/levels.hpp"

using namespace almq;

TEMPLATE_TEST_CASE("Bad counts and options are refused", "", Auto, Abeo) {
  const auto with = [](int count, const Options& options = {}) {
    return design<LloydMax, TestType>(UniformDensity{}, count, options);
  };
  CHECK_REJECTS("K = 0: ask for between 1 and 1048576", with(0));
  CHECK_REJECTS("K = -3", with(-3));
  CHECK_REJECTS("K = 1048577", with((1 << 20) + 1));
  CHECK_REJECTS("start[1] = 0.2 follows 0.5", with(2, {.start = {0.5, 0.2}}));
  CHECK_REJECTS("start has 1 levels", with(2, {.start = {0.5}}));
  CHECK_REJECTS("within the support", with(2, {.start = {0.5, 2}}));
  CHECK_REJECTS("lacks a pinned level", with(2, {.pinned = {0.1}, .start = {0.5, 0.7}}));
  CHECK_REJECTS("0.5 is repeated", with(4, {.pinned = {0.5, 0.1, 0.5}}));
  CHECK_REJECTS("outnumber K = 1", with(1, {.pinned = {0.5, 0.1}}));
  CHECK_REJECTS("must be finite", with(2, {.pinned = {std::nan("")}}));
  CHECK_REJECTS("tolerance = -1", with(2, {.tolerance = -1}));
  CHECK_REJECTS("max_iterations = -1", with(2, {.max_iterations = -1}));
  CHECK_REJECTS("distortion_threshold = 0", with(2, {.distortion_threshold = 0}));
  CHECK_REJECTS("threads = 0", with(2, {.threads = 0}));
}

TEST_CASE("A rule refuses a support that it cannot serve") {
  CHECK_REJECTS("bounded support", design<Alm>(NormalDensity{}, 4));
  CHECK_REJECTS("truncate", design<Aeq>(ExponentialDensity{1}, 4));
  CHECK_REJECTS("no upper end", design<Envelope>(ExponentialDensity{1}, 4));
  CHECK_REJECTS("no pinned levels", design<Alm>(UniformDensity{}, 4, {.pinned = {0.5}}));
  CHECK_REJECTS("leave none of K = 1", design<Envelope>(UniformDensity{}, 1, {.pinned = {0.5}}));
  CHECK_REJECTS("more levels than the 5 doubles",
                design<LloydMax>(UniformDensity{1, 1 + 0x1p-50}, 6));
  CHECK_REJECTS("doubles to tell apart", design<LloydMax>(NormalDensity{1e15, 100}, 100000));
}

TEST_CASE("A density that has no optimum is refused by its cause") {
  const auto on = [](double (*pdf)(double), double lo, double hi) {
    return design<LloydMax>(FunctionDensity{pdf, lo, hi}, 4);
  };
  for (const double nu : {0.5, 1.0, 1.5, 2.0})
    CHECK_REJECTS("infinite variance", design<LloydMax>(StudentTDensity{nu}, 4));
  CHECK_REJECTS("infinite variance",
                on([](double x) { return 1 / (1 + x * x); }, -infinity, infinity));
  CHECK_REJECTS("infinite mass", on([](double) { return 1.0; }, 0, infinity));
  CHECK_REJECTS("infinite mass", on([](double x) { return 1 / x; }, 0, 1));
  CHECK_REJECTS("zero total mass", on([](double) { return 0.0; }, 0, 1));
  CHECK_REJECTS("negative or NaN", on([](double x) { return x - 0.5; }, 0, 1));
  CHECK_REJECTS("negative or NaN", on([](double x) { return std::sqrt(x); }, -1, 1));
  CHECK_REJECTS("double precision ends", design<LloydMax>(StudentTDensity{2.01}, 600));
}

TEST_CASE("A tolerance that cannot be met is an error") {
  CHECK_THROWS_AS(design<LloydMax>(NormalDensity{1e9, 1}, 64, {.tolerance = 1e-12}),
                  ConvergenceError);
  const Report plain = design<LloydMax>(NormalDensity{1e9, 1}, 64).report();
  CHECK((plain.converged && plain.stop == Stop::rounding));
}
