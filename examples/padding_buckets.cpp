// Eight sizes to pad requests to, so that a server compiles eight shapes and wastes the least.
#include <almq/almq.hpp>
#include <cstdio>
#include <vector>

int main() {
  std::vector<double> lengths;  // 999 quantiles of a long-tailed law stand in for a log.
  for (int i = 1; i < 1000; ++i) lengths.push_back(std::ceil(500 * std::pow(i / (1e3 - i), 0.4)));
  const almq::Samples requests{lengths};
  const double mean = Eigen::VectorXd::Map(lengths.data(), std::ssize(lengths)).mean();

  // Pinning the longest request allowed covers those that the log has not seen.
  const auto buckets =
      almq::design<almq::LeastWaste>(requests, 8, {.pinned = {8192}, .multiple_of = 64});
  for (const double size : buckets.levels()) std::printf("%g ", size);
  std::printf("waste %.1f%%\n", 100 * buckets.cost() / mean);

  const auto doubling =
      almq::score<almq::LeastWaste>(requests, {64, 128, 256, 512, 1024, 2048, 4096, 8192});
  std::printf("powers of two waste %.1f%%\n", 100 * doubling.cost / mean);
}
