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

TEST_CASE("Lists come in any container of numbers") {
  const auto first = design<Alm>(BetaDensity{2, 4}, 6);
  const auto again = design<Alm, Abeo>(BetaDensity{2, 4}, 6, {.start = first.levels()});
  CHECK(again.report().iterations <= 2);

  const auto mean = [](const auto& source) { return design<LloydMax>(source, 1).levels()[0]; };
  CHECK_THAT(mean(TabulatedDensity{Eigen::Vector2d{0, 3}, Eigen::Vector2f{0, 1}}),
             WithinRel(2.0, 1e-12));
  CHECK_THAT(mean(HistogramDensity{{0, 1, 2}, std::vector{1, 3}}), WithinRel(1.25, 1e-12));
  CHECK_THAT(mean(Mixture{std::vector{NormalDensity{0, 1}, NormalDensity{4, 1}}, std::array{1, 3}}),
             WithinRel(3.0, 1e-12));

  // Values and weights pair up by place, whatever their order in memory.
  const Eigen::MatrixXf values{{1, 2, 9}, {3, 4, 9}};
  const Eigen::Matrix<int, 2, 2, Eigen::RowMajor> weights{{0, 3}, {1, 0}};
  CHECK(mean(Samples{values.leftCols(2), weights}) == 2.25);
  Sketch sketch;
  sketch.add(values);
  const std::vector<std::byte> bytes = sketch.save();
  const std::string text(reinterpret_cast<const char*>(bytes.data()), bytes.size());
  CHECK(Sketch::load(text).support() == Interval{1, 9});

  const Codebook<float> book{std::vector{0, 1, 2, 3}};
  std::array<std::byte, 2> packed{};
  book.encode_packed(std::array{1.0F, 2.0F, 3.0F}, 4, packed);
  CHECK(packed == std::array{std::byte{0x21}, std::byte{0x03}});
  std::array<float, 3> back{};
  book.decode_packed(std::string{"\x21\x03"}, 4, back);
  CHECK(back == std::array{1.0F, 2.0F, 3.0F});
}

TEST_CASE("A temporary's levels outlive it") {
  const auto flat = [] { return design<LloydMax>(UniformDensity{}, 64); };
  double sum = 0;
  for (const double level : flat().levels()) sum += level;
  for (const double threshold : flat().thresholds()) sum += threshold;
  for (const double level : flat().codebook<double>().levels()) sum += level;
  for (const double threshold : flat().codebook<double>().thresholds()) sum += threshold;
  CHECK_THAT(sum, WithinRel(127.0, 1e-12));
}
