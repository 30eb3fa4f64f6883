// Distortions and optima on [0, 1] by plain methods that share nothing with the library.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <functional>
#include <utility>
#include <vector>

#include <almq/core/mapping.hpp>

class BruteForce {
 public:
  static constexpr int grid = 400;

  /// The density may have kinks and jumps at multiples of 1 / grid only.
  BruteForce(std::function<double(double)> pdf, almq::Mapping mapping)
      : pdf_(std::move(pdf)), mapping_(mapping), table_(1) {
    for (int i = 0; i < 2 * grid; ++i)
      table_.push_back(add(table_.back(), i / (2.0 * grid), (i + 1) / (2.0 * grid)));
  }

  [[nodiscard]] double distortion(const std::vector<double>& levels) const {
    long double sum = 0;
    for (std::size_t k = 0; k < levels.size(); ++k)
      sum += error(up_to(edge(levels, k)), up_to(edge(levels, k + 1)), levels[k]);
    return static_cast<double>(sum / table_.back()[0]);
  }

  /// The best levels among the multiples of 1 / grid. `pins` are such multiples, by number.
  [[nodiscard]] std::vector<double> on_grid(int count, const std::vector<int>& pins) const {
    constexpr long double never = 1e300;
    const auto skips_pin = [&](int a, int b) {
      return std::any_of(pins.begin(), pins.end(), [=](int pin) { return a < pin && pin < b; });
    };
    std::vector<std::vector<long double>> best(count, std::vector<long double>(grid + 1, never));
    std::vector<std::vector<int>> from(count, std::vector<int>(grid + 1));
    for (int b = 0; b <= grid; ++b) {
      if (!skips_pin(-1, b) && (mapping_ != almq::Mapping::down || b == 0))
        best[0][b] = cell(0, 2 * b, b);
      for (int a = b - 1; a >= 0 && !skips_pin(a, b); --a) {
        const int split = static_cast<int>(threshold(2 * a, 2 * b));
        const long double cost = cell(2 * a, split, a) + cell(split, 2 * b, b);
        for (int k = 1; k < count; ++k) {
          if (best[k - 1][a] + cost >= best[k][b]) continue;
          best[k][b] = best[k - 1][a] + cost;
          from[k][b] = a;
        }
      }
    }
    const auto total = [&](int b) { return best.back()[b] + cell(2 * b, 2 * grid, b); };
    int last = grid;
    for (int b = grid; mapping_ != almq::Mapping::up && b >= 0 && !skips_pin(b, grid + 1); --b) {
      if (total(b) < total(last)) last = b;
    }
    std::vector<double> levels(count);
    for (int k = count; k-- > 0; last = from[k][last]) levels[k] = last / double{grid};
    return levels;
  }

  /// Lloyd's iteration for nearest levels. A level in `held` stays.
  [[nodiscard]] std::vector<double> lloyd(std::vector<double> levels, int rounds,
                                          const std::vector<double>& held) const {
    for (; rounds > 0; --rounds) {
      const std::vector<double> old = levels;
      Sums lo{};
      for (std::size_t k = 0; k < old.size(); ++k) {
        const Sums hi = up_to(edge(old, k + 1));
        const bool moves =
            hi[0] - lo[0] > 1e-9 && std::count(held.begin(), held.end(), old[k]) == 0;
        if (moves) levels[k] = static_cast<double>((hi[1] - lo[1]) / (hi[0] - lo[0]));
        lo = hi;
      }
    }
    return levels;
  }

 private:
  /// The integrals of f, x f and x^2 f from 0.
  using Sums = std::array<long double, 3>;

  [[nodiscard]] Sums add(Sums sums, double lo, double hi) const {
    constexpr std::array<std::pair<long double, long double>, 2> gauss{
        {{0.33998104358485626480L, 0.65214515486254614263L},
         {0.86113631159405257522L, 0.34785484513745385737L}}};
    const long double half = (static_cast<long double>(hi) - lo) / 2;
    for (const auto& [node, weight] : gauss) {
      for (const long double x : {lo + half * (1 - node), lo + half * (1 + node)}) {
        const long double mass = half * weight * pdf_(static_cast<double>(x));
        sums = {sums[0] + mass, sums[1] + mass * x, sums[2] + mass * x * x};
      }
    }
    return sums;
  }

  [[nodiscard]] Sums up_to(double x) const {
    const int i = static_cast<int>(x * 2 * grid);
    return add(table_[i], i / (2.0 * grid), x);
  }

  static long double error(const Sums& lo, const Sums& hi, long double level) {
    return (hi[2] - lo[2]) - 2 * level * (hi[1] - lo[1]) + level * level * (hi[0] - lo[0]);
  }

  /// Between two half-steps of the grid.
  [[nodiscard]] long double cell(int lo, int hi, int level) const {
    return error(table_[lo], table_[hi], level / double{grid});
  }

  [[nodiscard]] double threshold(double a, double b) const {
    return mapping_ == almq::Mapping::up ? a : mapping_ == almq::Mapping::down ? b : (a + b) / 2;
  }

  [[nodiscard]] double edge(const std::vector<double>& levels, std::size_t k) const {
    return k == 0 ? 0 : k == levels.size() ? 1 : threshold(levels[k - 1], levels[k]);
  }

  std::function<double(double)> pdf_;
  almq::Mapping mapping_;
  std::vector<Sums> table_;
};
