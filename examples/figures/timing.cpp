// Figure (d). The paper runs both methods to within 1% of the optimal distortion, which ALM never
// reaches at small K. Here each runs to within 1% of its own limit. Both are plain scalar code.
#include <algorithm>
#include <chrono>

#include <almq/almq.hpp>

#include "bench/baselines.hpp"
#include "figures/figures.hpp"

namespace figures {
namespace {

/// The microseconds that `step` takes to bring the paper's start to within 1% of `limit`. The
/// steps are counted first, so that measuring the distortion is not timed.
template <std::invocable<std::vector<double>&> Step>
double time_to_reach(double limit, const std::vector<double>& start, std::ptrdiff_t ends,
                     const Step& step) {
  std::vector<double> points = start;
  int steps = 0;
  for (; almq::distortion(almq::BetaDensity{4, 2},
                          std::span{points.begin() + ends, points.end() - ends}) > 1.01 * limit;
       ++steps)
    step(points);
  double best = almq::infinity;
  for (int round = 0; round < 9; ++round) {
    points = start;
    const auto begun = std::chrono::steady_clock::now();
    for (int i = 0; i < steps; ++i) step(points);
    best = std::min(
        best, std::chrono::duration<double, std::micro>(std::chrono::steady_clock::now() - begun)
                  .count());
  }
  return best;
}

}  // namespace

Figure timed() {
  const almq::BetaDensity density{4, 2};
  const volatile double a = 4;  // The compiler must not turn the powers into products.
  const baseline::Beta plain{a, a / 2};
  plot::Series alm{"ALM", {}, plot::Style::dotted_line, plot::Colour::blue};
  plot::Series lloyd{
      "Lloyd-Max with numerical integrals", {}, plot::Style::dotted_line, plot::Colour::orange};
  for (const int count : {4, 8, 16, 32, 64}) {
    const auto x = static_cast<double>(count);
    const std::vector<double> start = baseline::even_points(count + 2);
    alm.points.push_back({x, time_to_reach(almq::design<almq::Alm>(density, count).distortion(),
                                           start, 1, [&](std::vector<double>& q) {
                                             baseline::paper_sweep(q, plain, false);
                                           })});
    lloyd.points.push_back(
        {x, time_to_reach(almq::design<almq::LloydMax>(density, count).distortion(),
                          {start.begin() + 1, start.end() - 1}, 0, [&](std::vector<double>& q) {
                            baseline::lloyd_by_quadrature(q, plain);
                          })});
  }
  return {"d",
          {"(d) Time to within 1% of each method's limit on Beta(4,2)",
           {"levels, K", 2},
           {"microseconds", 10},
           {alm, lloyd}}};
}

}  // namespace figures
