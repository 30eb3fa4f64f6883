// Runs the node on made-up readings whose mean drifts from 0.3 to 0.7.
#include <cstdio>
#include <random>

#include "node.hpp"

int main() {
  constexpr int readings = 1000;
  std::minstd_rand random{1};
  std::uniform_real_distribution<float> noise{-0.06F, 0.06F};
  sensor::Node node;
  sensor::Node fixed;  // It keeps its evenly spaced levels.
  float drifting_error = 0;
  float fixed_error = 0;

  std::puts("mean  sweeps  levels around it");
  for (int period = 0; period <= 20; ++period) {
    const float mean = 0.3F + 0.02F * static_cast<float>(period);
    for (int i = 0; i < readings; ++i) {
      const float reading = mean + noise(random) + noise(random);
      const auto error_of = [&](sensor::Node& one) {
        const float over = one.levels()[one.report(reading).value_or(0)] - reading;
        return over >= 0 ? over * over : std::numeric_limits<float>::infinity();
      };
      drifting_error += error_of(node);
      fixed_error += error_of(fixed);
    }
    const almq::SweepResult result = node.redesign();
    if (result.status != almq::SweepStatus::converged) return 1;
    if (period % 4 != 0) continue;
    std::printf("%.2f  %6d ", mean, result.sweeps);
    for (const float level : node.levels().subspan(4, 6)) std::printf(" %.3f", level);
    std::puts("");
  }
  std::printf("squared error: %.2f of that with evenly spaced levels\n",
              drifting_error / fixed_error);
  return drifting_error < fixed_error ? 0 : 1;
}
