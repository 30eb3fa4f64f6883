// The whole of a LloydMax design from a density, on one thread.
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <string>
#include <vector>

#include <almq/almq.hpp>

#include "baselines.hpp"
#include "ratios.hpp"
#include "timing.hpp"

namespace {

using almq::detail::message;
using bench::Goal;
using bench::opaque;

constexpr std::size_t exp_calls = 4096;

/// Independent calls, which overlap in the processor: the unit is their throughput.
std::string add_exp() {
  return bench::add("design/exp", [] {
    return [x = baseline::even_points(exp_calls, opaque(-8), 0),
            y = std::vector<double>(exp_calls)]() mutable {
      for (std::size_t i = 0; i < exp_calls; ++i) y[i] = std::exp(x[i]);
      benchmark::DoNotOptimize(y.data());
    };
  });
}

/// It is told the answer, so that it stops at once on coming within 1e-9 of a cell width.
std::string add_lloyd(std::size_t count) {
  return bench::add("design/lloyd", [=] {
    return [=, goal = almq::design<almq::LloydMax>(almq::NormalDensity{}, count).levels()] {
      std::vector<double> levels = baseline::even_points(count, -4, 4);
      const auto arrived = [&] {
        for (Eigen::Index k = 0; k < goal.size(); ++k) {
          const double width = k > 0 ? goal[k] - goal[k - 1] : goal[1] - goal[0];
          if (std::abs(levels[k] - goal[k]) > 1e-9 * width) return false;
        }
        return true;
      };
      while (!arrived()) {
        for (int round = 0; round < 100; ++round) baseline::lloyd_on_normal(levels);
      }
      return levels.back();
    };
  });
}

template <almq::Density D>
std::string add_design(const char* name, const D& density, std::size_t count) {
  return bench::add_call(message("design/", name, "/", count), [=] {
    return almq::design<almq::LloydMax>(density, count, {.threads = 1}).distortion();
  });
}

/// Returns the names of the two benchmarks.
template <almq::Density D>
std::vector<std::string> in_exp_calls(const char* name, const D& density, const std::string& unit,
                                      double target) {
  std::vector<std::string> names;
  for (const std::size_t count : {256U, 4096U}) {
    names.push_back(add_design(name, density, count));
    bench::add_ratio({message("`std::exp` calls a level, ", name, ", K = ", count), names.back(),
                      unit, target > 0 ? Goal::at_most : Goal::report, target,
                      exp_calls / static_cast<double>(count)});
  }
  return names;
}

[[maybe_unused]] const bool registered = [] {
  using almq::NormalDensity;
  const std::string unit = add_exp();
  const NormalDensity normal{opaque(0), opaque(1)};
  const std::vector<std::string> on_normal = in_exp_calls("N(0,1)", normal, unit, 50);
  in_exp_calls("Sphere(1024)", almq::SphereDensity{opaque(1024)}, unit, 150);
  in_exp_calls("Beta(2,4)", almq::BetaDensity{opaque(2), opaque(4)}, unit, 150);
  in_exp_calls("N(0,1) as a lambda",
               almq::FunctionDensity{[](double x) { return std::exp(-x * x / 2); }, -almq::infinity,
                                     almq::infinity},
               unit, 0);
  bench::add_ratio({"Lloyd's iteration / design, N(0,1), K = 256", add_lloyd(256), on_normal[0],
                    Goal::at_least, 10000});

  const almq::Mixture peaks{{NormalDensity{-3, 0.5}, normal, NormalDensity{4, 0.3}},
                            {0.3, 0.5, 0.2}};
  bench::add_ratio({"Three-peak mixture / N(0,1), K = 256", add_design("mixture", peaks, 256),
                    on_normal[0], Goal::at_most, 100});

  const std::string largest = add_design("N(0,1)", normal, 1 << 20);
  bench::add_ratio(
      {"Time a level, K = 2^20 / K = 4,096", largest, on_normal[1], Goal::at_most, 3, 1.0 / 256});
  bench::add_bytes("Heap bytes a level, N(0,1), K = 4,096", on_normal[1], 4096);
  bench::add_bytes("Heap bytes a level, N(0,1), K = 2^20", largest, 1 << 20);
  return true;
}();

}  // namespace
