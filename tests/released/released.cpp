// A program written against almq 0.1.0. It uses each public name of that release, and must compile
// and pass with every later one. Never edit it: a failure here is a fault in the library.
//
// Expected values are closed forms. The file shares nothing with the other tests, which may change.

// Each header is followed by the names that it must declare.
// clang-format off
#include <almq/core/version.hpp>
namespace user { using almq::version; }
#include <almq/core/errors.hpp>
namespace user { using almq::ConvergenceError, almq::InputError; }
#include <almq/core/interval.hpp>
namespace user { using almq::infinity, almq::Interval; }
#include <almq/core/limits.hpp>
namespace user { using almq::max_codebook_levels, almq::max_design_levels;
                 using almq::max_product_levels; }
#include <almq/core/mapping.hpp>
namespace user { using almq::Mapping; }
#include <almq/core/numbers.hpp>
namespace user { using almq::NumberRange, almq::Numbers; }
#include <almq/core/options.hpp>
namespace user { using almq::Iterate, almq::Options; }
#include <almq/core/report.hpp>
namespace user { using almq::Guarantee, almq::Report, almq::Solution;
                 using almq::Stop, almq::to_string; }
#include <almq/numeric/cubic.hpp>
namespace user { using almq::Arithmetic, almq::Cubic, almq::minimising_root; }
#include <almq/numeric/moments.hpp>
namespace user { using almq::Moments; }
#include <almq/rule/chord.hpp>
namespace user { using almq::ChordRule, almq::Position; }
#include <almq/rule/aeq.hpp>
namespace user { using almq::Aeq; }
#include <almq/rule/alm.hpp>
namespace user { using almq::Alm; }
#include <almq/rule/tables.hpp>
namespace user { using almq::aeq_coefficients, almq::alm_coefficients; }
#include <almq/solver/fixed_sweep.hpp>
namespace user { using almq::sweep_in_place, almq::SweepResult, almq::SweepStatus; }
#include <almq/codec/packing.hpp>
namespace user { using almq::packed_size; }
#include <almq/codec/coder.hpp>
namespace user { using almq::Uncovered; }
#include <almq/codec/codebook.hpp>
namespace user { using almq::Codebook; }
#include <almq/data/input.hpp>
namespace user { using almq::NonFinite; }
#include <almq/data/summary.hpp>
namespace user { using almq::DataSource; }
#include <almq/data/samples.hpp>
namespace user { using almq::Samples; }
#include <almq/data/sketch.hpp>
namespace user { using almq::Sketch; }
#include <almq/density/concepts.hpp>
namespace user { using almq::Batch, almq::BatchDensity, almq::BatchLogDensity, almq::ConstBatch;
                 using almq::Density, almq::LogDensity, almq::Shape, almq::ShapedDensity; }
#include <almq/density/any.hpp>
namespace user { using almq::AnyDensity; }
#include <almq/density/boost.hpp>
namespace user { using almq::BoostDensity; }
#include <almq/density/bounded_families.hpp>
namespace user { using almq::BetaDensity, almq::SphereDensity, almq::UniformDensity; }
#include <almq/density/function.hpp>
namespace user { using almq::FunctionDensity; }
#include <almq/density/half_line_families.hpp>
namespace user { using almq::ExponentialDensity, almq::GammaDensity, almq::LognormalDensity;
                 using almq::RayleighDensity, almq::WeibullDensity; }
#include <almq/density/line_families.hpp>
namespace user { using almq::GeneralizedNormalDensity, almq::LaplaceDensity, almq::LogisticDensity;
                 using almq::NormalDensity, almq::StudentTDensity; }
#include <almq/density/mixture.hpp>
namespace user { using almq::Mixture; }
#include <almq/density/tabulated.hpp>
namespace user { using almq::HistogramDensity, almq::TabulatedDensity; }
#include <almq/density/truncated.hpp>
namespace user { using almq::Truncated; }
#include <almq/rule/integral.hpp>
namespace user { using almq::End, almq::EndCost, almq::Gap, almq::GapCost, almq::IntegralRule; }
#include <almq/rule/exact.hpp>
namespace user { using almq::Envelope, almq::ExactRule, almq::LloydMax, almq::LowerEnvelope; }
#include <almq/rule/rule.hpp>
namespace user { using almq::Rule; }
#include <almq/solver/source.hpp>
namespace user { using almq::SolverFor, almq::Source; }
#include <almq/solver/abeo.hpp>
namespace user { using almq::Abeo; }
#include <almq/solver/auto.hpp>
namespace user { using almq::Auto; }
#include <almq/analysis/matrices.hpp>
namespace user { using almq::UpdateMatrices; }
#include <almq/analysis/score.hpp>
namespace user { using almq::Score; }
#include <almq/levels.hpp>
namespace user { using almq::distortion, almq::score, almq::update_matrices; }
#include <almq/quantizer.hpp>
namespace user { using almq::design, almq::Quantizer; }
#include <almq/embedded.hpp>
#include <almq/almq.hpp>
// clang-format on

#include <algorithm>
#include <array>
#include <boost/math/distributions/exponential.hpp>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <cstdio>
#include <limits>
#include <list>
#include <numbers>
#include <optional>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#define CHECK(...) check(static_cast<bool>(__VA_ARGS__), __LINE__, #__VA_ARGS__)
#define CHECK_THROWS(Error, ...) \
  check(throws<Error>([&] { (void)(__VA_ARGS__); }), __LINE__, #__VA_ARGS__ " throws " #Error)

namespace user {

using std::numbers::e, std::numbers::pi;
using Doubles = std::vector<double>;
using Floats = std::vector<float>;
constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();

int failures = 0;

void check(bool holds, int line, const char* text) {
  if (holds) return;
  std::fprintf(stderr, "released.cpp:%d: failed: %s\n", line, text);
  ++failures;
}

template <class Error, std::invocable Call>
bool throws(const Call& call) {
  try {
    call();
  } catch (const Error& error) {
    return !std::string_view{error.what()}.empty();
  }
  return false;
}

bool agree(double found, double wanted, double tolerance = 1e-8) {
  return std::abs(found - wanted) <= tolerance;
}

bool all_agree(const Numbers& found, const Doubles& wanted, double tolerance = 1e-8) {
  return std::ranges::equal(found, wanted,
                            [=](double a, double b) { return agree(a, b, tolerance); });
}

/// The density 2x on [0, 1], with only what a density must have.
struct Ramp {
  [[nodiscard]] double pdf(double x) const { return x; }
  [[nodiscard]] Interval support() const { return {0, 1}; }
};

/// N(0, 1), with all that a density may have.
struct Bell {
  [[nodiscard]] double log_pdf(double x) const { return -x * x / 2; }
  [[nodiscard]] double pdf(double x) const { return std::exp(log_pdf(x)); }
  void log_pdf(const ConstBatch& x, Batch out) const { out = -x * x / 2; }
  void pdf(const ConstBatch& x, Batch out) const { out = (-x * x / 2).exp(); }
  [[nodiscard]] Interval support() const { return {-infinity, infinity}; }
  [[nodiscard]] Shape shape() const {
    return {
        .landmarks = {0}, .complete = true, .log_concave = true, .centre = 0, .normalised = false};
  }
};

/// Each level lies halfway between its neighbours, by way of all the arithmetic that T offers.
struct Halfway {
  static constexpr Mapping mapping = Mapping::nearest;

  template <Arithmetic T>
  static T fraction(Position /*position*/, T fa, T fb) {
    using std::sqrt;
    const T sum = fa + fb;
    return T(1) - sqrt(sum * sum) / -(T(-2) * sum);
  }
};

struct AbsoluteError {
  static constexpr Mapping mapping = Mapping::nearest;

  static GapCost gap(const Gap& gap) {
    const Moments lower = gap.below(0.5);
    const Moments upper = gap.above(0.5);
    const double middle = gap.density(0.5) / 2;
    return {.cost = lower.first + upper.first,
            .da = -lower.mass,
            .db = upper.mass,
            .daa = gap.density(0) - middle,
            .dbb = gap.density(1) - middle,
            .dab = -middle};
  }

  static EndCost end(const End& end) {
    return {.cost = end.moments.first, .slope = end.moments.mass, .curvature = end.density};
  }
};

/// Envelope's cost written out, in positional initializers.
struct Upwards {
  static constexpr Mapping mapping = Mapping::up;

  static GapCost gap(const Gap& gap) {
    const Moments m = gap.above(0);
    const double width = gap.width();
    const double edge = width * gap.density(0);
    return {m.second,   -width * edge, 2 * m.first, 2 * edge - width * gap.rise(0),
            2 * m.mass, -2 * edge};
  }

  static EndCost end(const End& end) {
    return {end.moments.second, 2 * end.moments.first, 2 * end.moments.mass};
  }
};

/// A rule that borrows the terms of one of the library's.
template <IntegralRule R>
struct Borrowed {
  static constexpr Mapping mapping = R::mapping;
  static GapCost gap(const Gap& gap) { return R::gap(gap); }
  static EndCost end(const End& end) { return R::end(end); }
};

/// A solver that returns the caller's start.
struct Echo {
  template <Rule R, Density D>
  static Solution solve(R /*rule*/, const D& /*density*/, std::size_t /*count*/,
                        const Options& options) {
    return {options.start, {true, 7, Stop::exact, 0, Guarantee::none, 0}};
  }
};

/// A solver that leaves the work to the library's.
struct Delegate {
  template <Rule R, Source S>
  static Solution solve(R rule, const S& source, std::size_t count, const Options& options) {
    const Solution found = Auto::solve(rule, source, count, options);
    return {.levels = found.levels, .report = found.report, .distortion = found.distortion};
  }
};

static_assert(NumberRange<std::list<int>> && NumberRange<Eigen::MatrixXf> && !NumberRange<double>);
static_assert(Arithmetic<float> && Arithmetic<double> && !Arithmetic<std::string>);
static_assert(Density<Ramp> && !Density<double> && !Density<Samples>);
static_assert(!LogDensity<Ramp> && !BatchDensity<Ramp> && !BatchLogDensity<Ramp> &&
              !ShapedDensity<Ramp>);
static_assert(LogDensity<Bell> && BatchDensity<Bell> && BatchLogDensity<Bell> &&
              ShapedDensity<Bell>);
static_assert(DataSource<Samples> && DataSource<Sketch> && !DataSource<Ramp>);
static_assert(Source<Ramp> && Source<Samples> && Source<Sketch> && !Source<double>);
static_assert(ChordRule<Alm> && ChordRule<Aeq> && ChordRule<Halfway> && !ChordRule<LloydMax>);
static_assert(IntegralRule<LloydMax> && IntegralRule<Envelope> && IntegralRule<LowerEnvelope> &&
              IntegralRule<AbsoluteError> && !IntegralRule<Alm>);
static_assert(ExactRule<LloydMax> && ExactRule<Envelope> && ExactRule<LowerEnvelope> &&
              !ExactRule<Alm>);
static_assert(Rule<Borrowed<Envelope>> && Rule<Alm> && Rule<Halfway> && Rule<AbsoluteError> &&
              !Rule<Ramp>);
static_assert(SolverFor<Auto, Alm, Ramp> && SolverFor<Abeo, LloydMax, Samples> &&
              SolverFor<Echo, Alm, Ramp> && !SolverFor<Echo, Alm, Samples>);

void core() {
  CHECK(std::string_view{version}.find('.') != std::string_view::npos);
  static_assert(max_design_levels >= 1 << 20 && max_codebook_levels >= 1 << 16 &&
                max_product_levels >= 1 << 12);
  static_assert(std::derived_from<InputError, std::invalid_argument>);
  static_assert(std::derived_from<ConvergenceError, std::runtime_error>);
  CHECK(std::string{InputError{"a"}.what()} + ConvergenceError{std::string{"b"}}.what() == "ab");

  constexpr Interval interval{.lo = 1, .hi = 3};
  static_assert(interval.width() == 2 && interval.bounded() && interval.contains(3));
  static_assert(Interval{} == Interval{-infinity, infinity} && !Interval{}.bounded());

  const Numbers numbers = std::list<int>{1, 2};
  const Doubles& plain = numbers;
  CHECK(plain == Doubles{1, 2} && Numbers{}.empty() && Numbers(plain) == Numbers{1, 2});
  CHECK(Numbers(2, 0.5) == Numbers(Eigen::Vector2f{0.5F, 0.5F}));

  static_assert(to_string(Stop::tolerance) == "tolerance" &&
                to_string(Stop::rounding) == "rounding");
  static_assert(to_string(Stop::exact) == "exact" && to_string(Stop::observer) == "observer");
  static_assert(to_string(Stop::iteration_cap) == "iteration-cap");
  static_assert(to_string(Stop::distortion_threshold) == "distortion-threshold");
  static_assert(to_string(Guarantee::none) == "none" &&
                to_string(Guarantee::fixed_point) == "fixed-point");
  static_assert(to_string(Guarantee::grid_optimum) == "grid-optimum");
  static_assert(to_string(Guarantee::global_optimum) == "global-optimum");

  Moments moments{.mass = 1, .first = 2, .second = 3};
  moments += Moments{10, 20, 30};
  CHECK(moments.mass == 11 && moments.first == 22 && moments.second == 33);
  const EndCost end = LloydMax::end(End{.moments = moments, .density = 1});
  CHECK(end.cost == 33 && end.slope == 44 && end.curvature == 22);
}

void formulas() {
  constexpr Cubic<double> cubic{.c0 = -8, .c1 = 0, .c2 = 0, .c3 = 1};
  static_assert(cubic(3) == 19);
  CHECK(agree(minimising_root(cubic, 0.0, 5.0), 2));
  CHECK(agree(minimising_root(Cubic<float>{-1, 2, 0, 0}, 0.0F, 1.0F), 0.5, 1e-6));

  // A flat density, between neighbours at 0 and 1.
  CHECK(agree(minimising_root(alm_coefficients(Position::first, 0, 1, 0, 1), 0.0, 1.0), 1.0 / 3));
  CHECK(agree(minimising_root(aeq_coefficients(0, 1, 0, 1), 0.0, 1.0), 0.5));
  CHECK(agree(Alm::fraction(Position::inner, 1.0, 1.0), 0.5));
  CHECK(agree(Alm::fraction(Position::last, 1.0, 1.0), 2.0 / 3));
  CHECK(agree(Alm::fraction(Position::only, 0.0, 1.0), 2.0 / 3));
  CHECK(agree(Aeq::fraction(Position::inner, 1.0F, 1.0F), 0.5, 1e-6));

  CHECK(std::string{Alm::name} == "alm" && std::string{Aeq::name} == "aeq");
  CHECK(std::string{LloydMax::name} == "lloyd-max" && std::string{Envelope::name} == "envelope");
  CHECK(std::string{LowerEnvelope::name} == "lower-envelope");
  static_assert(Alm::mapping == Mapping::nearest && LloydMax::mapping == Mapping::nearest);
  static_assert(Aeq::mapping == Mapping::up && Envelope::mapping == Mapping::up);
  static_assert(LowerEnvelope::mapping == Mapping::down);
}

void sensor_sweep() {
  const auto flat = [](float) { return 1.0F; };
  std::array<float, 4> points{0, 0.1F, 0.2F, 1};
  const SweepResult capped = sweep_in_place<Alm>(std::span{points}, flat, 1);
  CHECK(capped.status == SweepStatus::sweep_cap && capped.sweeps == 1);
  CHECK(sweep_in_place<Alm>(std::span{points}, flat, 99, 1e-4F).status == SweepStatus::converged);
  CHECK(all_agree(points, {0, 0.25, 0.75, 1}, 1e-4));
  CHECK(sweep_in_place<Aeq>(std::span{points}, flat, 99, 1e-12F).status == SweepStatus::rounding);
  CHECK(sweep_in_place<Halfway>(
            std::span{points}, [](float) { return -1; }, 9)
            .status == SweepStatus::bad_density);
  Doubles descending{1, 0};
  CHECK(sweep_in_place<Aeq>(
            std::span{descending}, [](double) { return 1; }, 9)
            .status == SweepStatus::bad_points);
}

/// One level lies at the mean, and its distortion is the variance.
void check_moments(int line, const AnyDensity& density, double mean, double variance) {
  const auto q = design<LloydMax>(density, 1);
  check(agree(q.levels()[0], mean) && agree(q.distortion(), variance), line, "mean and variance");
}

template <Density D>
void check_members(int line, const D& density, double mean, double variance) {
  const Interval support = density.support();
  const Shape shape = density.shape();
  check(support.contains(mean) && density.pdf(mean) > 0 && agree(shape.centre.value_or(mean), mean),
        line, "pdf, support and shape");
  check_moments(line, density, mean, variance);
}

template <Density D>
void check_family(int line, const D& density, double mean, double variance) {
  check_members(line, density, mean, variance);
  double log = 0;
  density.log_pdf(ConstBatch(&mean, 1), Batch(&log, 1));
  check(agree(log, density.log_pdf(mean)) && agree(std::exp(log), density.pdf(mean)), line,
        "log_pdf");
}

void densities() {
  check_family(__LINE__, UniformDensity{}, 0.5, 1.0 / 12);
  check_family(__LINE__, UniformDensity{1, 7}, 4, 3);
  check_family(__LINE__, BetaDensity{2, 4}, 1.0 / 3, 2.0 / 63);
  check_family(__LINE__, BetaDensity{2, 2, -1, 1}, 0, 0.2);
  check_family(__LINE__, SphereDensity{8}, 0, 0.125);
  check_family(__LINE__, ExponentialDensity{2}, 0.5, 0.25);
  check_family(__LINE__, GammaDensity{3, 2}, 6, 12);
  check_family(__LINE__, WeibullDensity{2, 1}, std::sqrt(pi) / 2, 1 - pi / 4);
  check_family(__LINE__, RayleighDensity{1}, std::sqrt(pi / 2), 2 - pi / 2);
  check_family(__LINE__, LognormalDensity{0, 1}, std::sqrt(e), e * (e - 1));
  check_family(__LINE__, NormalDensity{}, 0, 1);
  check_family(__LINE__, NormalDensity{1, 2}, 1, 4);
  check_family(__LINE__, LaplaceDensity{1, 2}, 1, 8);
  check_family(__LINE__, LogisticDensity{1, 1}, 1, pi * pi / 3);
  check_family(__LINE__, StudentTDensity{6}, 0, 1.5);
  check_family(__LINE__, GeneralizedNormalDensity{1, 2, 2}, 1, 2);
  check_family(__LINE__, Truncated{NormalDensity{}, 0, infinity}, std::sqrt(2 / pi), 1 - 2 / pi);
  check_family(__LINE__, Mixture{{NormalDensity{0, 1}, LaplaceDensity{4, 1}}, {3, 1}}, 1, 4.25);
  check_family(__LINE__, Mixture{std::vector{NormalDensity{-1, 1}, NormalDensity{1, 1}}}, 0, 2);
  check_family(__LINE__, AnyDensity{Bell{}}, 0, 1);
  check_members(__LINE__, TabulatedDensity{{0, 1, 2}, {0, 5, 0}}, 1, 1.0 / 6);
  check_members(__LINE__, HistogramDensity{{0, 1, 3}, {1, 2}}, 1.5, 0.75);
  check_members(__LINE__, FunctionDensity{[](double x) { return x; }, 0, 1}, 2.0 / 3, 1.0 / 18);
  check_members(__LINE__, FunctionDensity{[](double) { return 1; }, 0, 6, {.centre = 3}}, 3, 3);
  check_members(__LINE__, BoostDensity{boost::math::exponential{2}}, 0.5, 0.25);
  check_moments(__LINE__, Ramp{}, 2.0 / 3, 1.0 / 18);

  CHECK(SphereDensity::support() == Interval{-1, 1});
  for (const Interval support :
       {ExponentialDensity::support(), GammaDensity::support(), WeibullDensity::support(),
        RayleighDensity::support(), LognormalDensity::support()}) {
    CHECK(support == Interval{0, infinity});
  }
  for (const Interval support :
       {NormalDensity::support(), LaplaceDensity::support(), LogisticDensity::support(),
        StudentTDensity::support(), GeneralizedNormalDensity::support()}) {
    CHECK(support == Interval{});
  }
  const Shape shape = NormalDensity{}.shape();
  CHECK(!shape.landmarks.empty() && shape.complete && shape.log_concave && shape.centre == 0 &&
        shape.normalised);
  CHECK_THROWS(InputError, NormalDensity{0, -1});
}

/// The paper's example: three levels on a flat density.
void quantizer() {
  const Quantizer<Alm, UniformDensity> q{UniformDensity{}, 3};
  static_assert(std::same_as<decltype(q), const Quantizer<Alm, UniformDensity, Auto>>);
  static_assert(std::same_as<decltype(q.levels()), const Eigen::VectorXd&>);
  static_assert(std::same_as<decltype(q.thresholds()), const Eigen::VectorXd&>);
  const Doubles levels{1.0 / 6, 0.5, 5.0 / 6};
  CHECK(q.size() == 3 && q.source().support() == Interval{0, 1});
  CHECK(all_agree(q.levels(), levels) && all_agree(q.thresholds(), {1.0 / 3, 2.0 / 3}));
  CHECK(agree(q.distortion(), 1.0 / 108) && agree(q.score().excess, 0));
  CHECK(all_agree(q.codebook<float>().levels(), levels, 1e-6) &&
        q.codebook<double>().encode(0.9) == 2);

  const Report& report = q.report();
  CHECK(report.converged && report.iterations >= 0 && report.guarantee == Guarantee::fixed_point);
  CHECK(report.stop != Stop::iteration_cap && report.distance < 1e-6 &&
        report.quadrature_error < 1e-6);

  const UpdateMatrices p = q.update_matrices();
  const Eigen::SparseMatrix<double> product = p.even * p.odd;
  CHECK(agree(p.odd.coeff(1, 0), 2.0 / 3) && agree(p.even.coeff(2, 1), 0.5) &&
        product.isApprox(p.sweep));
  CHECK(update_matrices<Alm>(UniformDensity{}, levels).sweep.isApprox(p.sweep, 1e-8));
  CHECK(update_matrices<LloydMax>(UniformDensity{}, levels, {0.5}).sweep.coeff(2, 2) == 1);
  CHECK(agree(q.second_eigenvalue(), 1.0 / 3) && agree(q.convergence_rate(), 1.0 / 3, 1e-5));
  const Eigen::MatrixXd running = q.running_product(40);
  const Eigen::SparseMatrix<double> limit = q.limit_matrix();
  CHECK(agree(running(1, 0), 5.0 / 6) && agree(limit.coeff(1, 0), 5.0 / 6));

  const auto temporary = [&] { return Quantizer<Alm, UniformDensity>{q}; };
  static_assert(std::same_as<decltype(temporary().levels()), Eigen::VectorXd>);
  CHECK(temporary().levels() == q.levels() && temporary().thresholds() == q.thresholds());
  CHECK(temporary().report().converged && temporary().source().pdf(0.5) == 1);
  auto assigned = design<Alm>(UniformDensity{}, std::size_t{1});
  assigned = q;
  CHECK(assigned.size() == 3);
}

void rules_and_solvers() {
  const UniformDensity flat{0, 12};
  CHECK(all_agree(design<Aeq>(flat, 3).levels(), {4, 8, 12}));
  CHECK(all_agree(design<Envelope>(flat, 3).levels(), {4, 8, 12}));
  CHECK(all_agree(design<LowerEnvelope>(flat, 3).levels(), {0, 4, 8}));
  CHECK(all_agree(design<Alm, Abeo>(flat, 3).levels(), {2, 6, 10}));
  CHECK(all_agree(design<LloydMax, Abeo>(flat, 3).levels(), {2, 6, 10}));
  CHECK(all_agree(Abeo::solve(Alm{}, flat, 3, {}).levels, {2, 6, 10}));

  const auto best = design<LloydMax>(Bell{}, 2);
  CHECK(all_agree(best.levels(), {-std::sqrt(2 / pi), std::sqrt(2 / pi)}));
  CHECK(best.report().guarantee == Guarantee::global_optimum);
  CHECK(design<LloydMax>(Ramp{}, 2).report().guarantee == Guarantee::grid_optimum);

  CHECK(all_agree(design<Halfway>(Ramp{}, 3, {.start = {0.1, 0.2, 0.3}}).levels(),
                  {0.25, 0.5, 0.75}));
  CHECK(all_agree(design<Halfway, Abeo>(Ramp{}, 3).levels(), {0.25, 0.5, 0.75}));
  CHECK(all_agree(design<AbsoluteError>(Ramp{}, 1).levels(), {std::sqrt(0.5)}));
  CHECK(all_agree(design<AbsoluteError, Abeo>(flat, 2).levels(), {3, 9}));
  CHECK(all_agree(design<Upwards>(flat, 3, {.start = {1, 2, 12}}).levels(), {4, 8, 12}));
  CHECK(all_agree(design<Borrowed<LloydMax>>(flat, 2).levels(), {3, 9}));
  CHECK(all_agree(design<Borrowed<LowerEnvelope>>(flat, 2).levels(), {0, 6}));
  CHECK(Envelope::end({{1, 2, 3}, 1}).cost == 3 && LowerEnvelope::end({{1, 2, 3}, 1}).cost == 3);

  const Quantizer<Alm, UniformDensity, Echo> echoed{flat, 2, {.start = {3, 9}}};
  CHECK(agree(echoed.distortion(), 3) && echoed.report().iterations == 7);
  CHECK(all_agree(design<LloydMax, Delegate>(flat, 2).levels(), {3, 9}));
  CHECK(all_agree(design<LloydMax, Delegate>(Samples{{1, 3}}, 1).levels(), {2}));
}

void options() {
  const UniformDensity flat{0, 12};
  const Doubles start{1, 2, 3};
  std::int64_t last = -1;
  Doubles first;
  const auto watch = [&](const Iterate& iterate) {
    if (iterate.iteration == 0) first.assign(iterate.levels.begin(), iterate.levels.end());
    return (last = iterate.iteration) < 2;
  };
  const Options all{.pinned = {},
                    .start = start,
                    .tolerance = 1e-9,
                    .max_iterations = 100,
                    .distortion_threshold = 1e-6,
                    .observer = watch,
                    .threads = 1};
  const Report stopped = design<Alm, Abeo>(flat, 3, all).report();
  CHECK(!stopped.converged && stopped.stop == Stop::observer && last == 2 && first == start);

  const Options positional{{}, start, std::nullopt, 1, std::nullopt, nullptr, 1};
  CHECK(design<Alm, Abeo>(flat, 3, positional).report().stop == Stop::iteration_cap);
  CHECK(design<Alm, Abeo>(flat, 3, {.start = start, .distortion_threshold = 2}).report().stop ==
        Stop::distortion_threshold);
  CHECK(all_agree(design<LloydMax>(flat, 2, {.pinned = {0}}).levels(), {0, 8}));
  CHECK_THROWS(InputError, design<LloydMax>(flat, 0));
  CHECK_THROWS(ConvergenceError, design<Alm>(BetaDensity{2, 4}, 64, {.tolerance = 1e-300}));
}

void scores() {
  const UniformDensity flat{0, 12};
  CHECK(agree(distortion(flat, {0, 12}), 12) && agree(distortion<Envelope>(flat, {12}), 48));
  const Score found = score(flat, {0, 12});
  CHECK(all_agree(found.probabilities, {0.5, 0.5}) && agree(found.entropy, 1) &&
        agree(found.snr_db, 0));
  CHECK(agree(found.distortion, 12) && agree(found.optimal_distortion, 3) &&
        agree(found.excess, 3));
  CHECK(agree(score<Envelope>(Samples{{1, 2, 4}}, {1, 4}).excess, 3));
}

void data() {
  const Samples samples{std::vector<int>{1, 2, 3, 11, 13}};
  CHECK(samples.size() == 5 && samples.skipped() == 0 && samples.support() == Interval{1, 13});
  const auto q = design<LloydMax>(samples, 2);
  CHECK(all_agree(q.levels(), {2, 12}) && agree(q.distortion(), 0.8) &&
        q.report().stop == Stop::exact);
  CHECK(all_agree(design<Envelope>(samples, 2).levels(), {3, 13}));
  CHECK(design<LloydMax>(samples, 9).size() == 5);
  CHECK(agree(design<Alm>(Samples{{1, 2, 3}}, 1).levels()[0], 2, 1e-6));
  CHECK(agree(design<LloydMax, Abeo>(Samples{{1, 2, 3}}, 1).levels()[0], 2, 1e-6));
  CHECK(agree(design<AbsoluteError>(Samples{{1, 2, 3}}, 1).levels()[0], 2, 1e-6));
  CHECK(all_agree(design<LloydMax>(Samples{{0, 4}, {3, 1}}, 1).levels(), {1}));
  CHECK(Samples{Eigen::Matrix2d::Identity().eval()}.size() == 4);
  CHECK(Samples{{1, not_a_number}, NonFinite::skip}.skipped() == 1);
  CHECK(Samples{{1, 2}, {1, not_a_number}, NonFinite::skip}.size() == 1);
  CHECK_THROWS(InputError, Samples{{1, not_a_number}, NonFinite::reject});

  Sketch sketch;
  sketch.add(1);
  sketch.add(3, 1);
  sketch.add({2});
  Sketch other{NonFinite::skip};
  other.add(Floats{11, 13}, {1, 1});
  other.add(not_a_number);
  sketch.merge(other);
  CHECK(sketch.size() == 5 && sketch.skipped() == 1 && sketch.support() == Interval{1, 13});
  const std::vector<std::byte> bytes = sketch.save();
  const std::string text(reinterpret_cast<const char*>(bytes.data()), bytes.size());
  CHECK(all_agree(design<LloydMax>(Sketch::load(bytes), 2).levels(), {2, 12}));
  CHECK(Sketch::load(text, NonFinite::skip).size() == 5);
  CHECK_THROWS(InputError, Sketch::load(std::span{bytes}.first(9), NonFinite::reject));
}

void codec() {
  const Codebook<float> book{0, 1, 3};
  const std::vector<float>& levels = book.levels();
  CHECK(book.size() == 3 && levels == Floats{0, 1, 3} && book.thresholds() == Floats{0.5, 2});
  CHECK(book.mapping() == Mapping::nearest && book.covers(1e9) && !book.covers(not_a_number));
  CHECK(book.encode(2) == 1 && book.decode(2) == 3 && book.quantize(2.5) == 3);
  CHECK(Codebook<float>{book}.levels() == levels && Codebook<float>{book}.thresholds().size() == 2);

  const Floats values{0.25, 2.5, 1.25, 9};
  const Floats quantized{0, 3, 1, 3};
  Floats results(4);
  std::vector<std::uint8_t> codes(4);
  CHECK(book.encode(values, codes) == 0 && codes == std::vector<std::uint8_t>{0, 2, 1, 2});
  book.decode(codes, results);
  CHECK(results == quantized);
  results = values;
  CHECK(book.quantize(results, results) == 0 && results == quantized);

  static_assert(packed_size(9, 3) == 4);
  std::array<std::byte, packed_size(4, 2)> packed{};
  CHECK(book.encode_packed(values, 2, packed) == 0 && packed[0] == std::byte{0b10'01'10'00});
  results.assign(4, -1);
  book.decode_packed(std::string{"\x98"}, 2, std::span{results});
  CHECK(results == quantized);

  const Codebook<double> up{Doubles{1, 2}, Mapping::up};
  const Doubles beyond{1.5, 5};
  std::array<std::uint16_t, 2> wide{};
  std::array<std::uint8_t, 1> byte{};
  Doubles doubles(2);
  CHECK(up.encode(5, Uncovered::saturate) == 1 && up.quantize(5, Uncovered::saturate) == 2);
  CHECK(up.encode(beyond, wide, Uncovered::saturate) == 1 && wide[0] == 1 && wide[1] == 1);
  CHECK(up.quantize(beyond, doubles, Uncovered::saturate) == 1 && doubles == Doubles{2, 2});
  CHECK(up.encode_packed(beyond, 1, byte, Uncovered::saturate) == 1 && byte[0] == 3);
  CHECK_THROWS(InputError, up.encode(beyond, wide, Uncovered::reject));
  CHECK(Codebook<double>({1, 2}, Mapping::down).quantize(1.9) == 1);
}

}  // namespace user

int main() {
  using namespace user;
  for (const auto part : {core, formulas, sensor_sweep, densities, quantizer, rules_and_solvers,
                          options, scores, data, codec}) {
    part();
  }
  return failures == 0 ? 0 : 1;
}
