// Seeded tables of the kinds that users bring, and their optima by a method that shares nothing
// with the library.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <vector>

#include "support/levels.hpp"

/// A histogram, or straight lines through points.
struct Table {
  Values x, heights;
  bool steps = false;

  [[nodiscard]] almq::AnyDensity density() const {
    return steps ? almq::AnyDensity{almq::HistogramDensity{x, heights}}
                 : almq::AnyDensity{almq::TabulatedDensity{x, heights}};
  }
};

/// Counts of lognormal or Pareto draws in equal bins: noisy, and mostly zero in the tail.
inline Table noisy_counts(Random& random, int bins, bool steps) {
  const bool pareto = random.from(0, 1) == 0;
  const double shape = random.between(0.5, 1.3);
  Values draws(static_cast<std::size_t>(std::pow(10, random.between(2.5, 4.7))));
  for (double& draw : draws) {
    const double exponential = -std::log1p(-random.between(0, 1));
    const double normal =
        std::sqrt(2 * exponential) * std::cos(random.between(0, 6.283185307179586));
    draw = pareto ? std::expm1(exponential * shape / 2) : std::exp(shape * normal);
  }
  const double width = std::ranges::max(draws) / (bins - 0.5);
  Table table{Values(bins + (steps ? 1 : 0)), Values(bins), steps};
  for (std::size_t i = 0; i < table.x.size(); ++i) table.x[i] = width * static_cast<double>(i);
  for (const double draw : draws) ++table.heights[static_cast<std::size_t>(draw / width)];
  return table;
}

/// 4 to 13 knots, with heights over three orders of magnitude.
inline Table few_knots(Random& random) {
  Table table{random.ascending(random.from(4, 13), 0, 100), {}};
  while (table.heights.size() < table.x.size())
    table.heights.push_back(std::pow(10, random.between(0, 3)));
  return table;
}

/// Seeds 0, 3, 6... have few knots; the others are counts in 30 to `most_bins` bins.
inline Table untidy_table(unsigned seed, double most_bins = 1e5) {
  Random random(seed);
  if (seed % 3 == 0) return few_knots(random);
  return noisy_counts(random, static_cast<int>(30 * std::pow(most_bins / 30, random.between(0, 1))),
                      seed % 3 == 1);
}

/// The mean loss |error|^degree of levels on a table, from running integrals in extended precision.
class TableCosts {
 public:
  TableCosts(Table table, almq::Mapping mapping, int degree)
      : table_(std::move(table)), mapping_(mapping), degree_(degree), sums_(1) {
    for (std::size_t i = 1; i < table_.x.size(); ++i) sums_.push_back(within(i - 1, table_.x[i]));
  }

  [[nodiscard]] double cost(const Values& levels) const {
    Wide sum = cell(sums_.front(), up_to(levels.front()), levels.front()) +
               cell(up_to(levels.back()), sums_.back(), levels.back());
    for (std::size_t k = 1; k < levels.size(); ++k)
      sum += gap(levels[k - 1], levels[k], up_to(levels[k - 1]), up_to(levels[k]));
    return static_cast<double>(sum / sums_.back()[0]);
  }

  /// The least cost of `count` levels among about `size` even points, some knots and `extra`.
  [[nodiscard]] double grid_optimum(int count, std::size_t size, Values extra = {}) const {
    Values& grid = extra;
    const Values& x = table_.x;
    for (std::size_t i = 0; i <= size / 2; ++i)
      grid.push_back(
          std::lerp(x.front(), x.back(), 2.0 * static_cast<double>(i) / static_cast<double>(size)));
    // Knots beside mass, which are where an envelope's levels go.
    Values knots;
    for (std::size_t i = 1; i + 1 < x.size(); ++i) {
      if (sums_[i + 1][0] > sums_[i - 1][0]) knots.push_back(x[i]);
    }
    for (std::size_t i = 0; i < knots.size(); i += 1 + 2 * knots.size() / size)
      grid.push_back(knots[i]);
    std::ranges::sort(grid);
    grid.erase(std::unique(grid.begin(), grid.end()), grid.end());
    std::vector<Sums> at;
    for (const double point : grid) at.push_back(up_to(point));

    constexpr Wide never = 1e300;
    std::vector<Wide> best(grid.size(), never);
    for (std::size_t b = 0; b < (holds_lo() ? 1 : grid.size()); ++b)
      best[b] = cell(sums_.front(), at[b], grid[b]);
    for (int k = 1; k < count; ++k) {
      std::vector<Wide> next = best;
      // The best previous level never falls as the next one rises.
      const auto solve = [&](const auto& self, std::size_t lo, std::size_t hi, std::size_t from,
                             std::size_t to) -> void {
        if (lo >= hi) return;
        const std::size_t b = (lo + hi) / 2;
        std::size_t choice = from;
        Wide least = 2 * never;
        for (std::size_t a = from; a <= std::min(to, b); ++a) {
          const Wide total = best[a] + gap(grid[a], grid[b], at[a], at[b]);
          if (total < least) choice = a;
          least = std::min(least, total);
        }
        next[b] = std::min(next[b], least);
        self(self, lo, b, from, choice);
        self(self, b + 1, hi, choice, to);
      };
      solve(solve, 0, grid.size(), 0, grid.size() - 1);
      best = next;
    }
    Wide least = never;
    for (std::size_t b = holds_hi() ? grid.size() - 1 : 0; b < grid.size(); ++b)
      least = std::min(least, best[b] + cell(at[b], sums_.back(), grid[b]));
    return static_cast<double>(least / sums_.back()[0]);
  }

 private:
  using Wide = long double;
  /// The integrals of f, x f and x^2 f from the lower end.
  using Sums = std::array<Wide, 3>;

  [[nodiscard]] bool holds_lo() const {
    return mapping_ != almq::Mapping::nearest && mapping_ != almq::Mapping::up;
  }
  [[nodiscard]] bool holds_hi() const {
    return mapping_ != almq::Mapping::nearest && mapping_ != almq::Mapping::down;
  }

  /// Simpson's rule is exact for these cubics.
  [[nodiscard]] Sums within(std::size_t piece, Wide to) const {
    const Wide lo = table_.x[piece];
    const Wide width = table_.x[piece + 1] - lo;
    const Wide left = table_.heights[piece];
    Sums sums = sums_[piece];
    for (const Wide t : {0.0, 0.5, 1.0}) {
      const Wide x = lo + t * (to - lo);
      const Wide f = table_.steps ? left / width
                                  : left + (table_.heights[piece + 1] - left) * (x - lo) / width;
      const Wide mass = f * (to - lo) * (t == 0.5 ? 4 : 1) / 6;
      sums = {sums[0] + mass, sums[1] + mass * x, sums[2] + mass * x * x};
    }
    return sums;
  }

  [[nodiscard]] Sums up_to(double x) const {
    x = std::clamp(x, table_.x.front(), table_.x.back());
    return within(
        std::upper_bound(table_.x.begin() + 1, table_.x.end() - 1, x) - table_.x.begin() - 1, x);
  }

  /// The integral of (x - a) (x - b).
  static Wide product(const Sums& lo, const Sums& hi, Wide a, Wide b) {
    return (hi[2] - lo[2]) - (a + b) * (hi[1] - lo[1]) + a * b * (hi[0] - lo[0]);
  }

  /// For a stretch that lies to one side of its level.
  [[nodiscard]] Wide cell(const Sums& lo, const Sums& hi, Wide level) const {
    return degree_ == 2 ? product(lo, hi, level, level)
                        : std::abs((hi[1] - lo[1]) - level * (hi[0] - lo[0]));
  }

  [[nodiscard]] Wide gap(double a, double b, const Sums& lo, const Sums& hi) const {
    if (holds_lo() && holds_hi()) return -product(lo, hi, a, b);
    const Sums split = holds_hi() ? lo : holds_lo() ? hi : up_to((a + b) / 2);
    return cell(lo, split, a) + cell(split, hi, b);
  }

  Table table_;
  almq::Mapping mapping_;
  int degree_;
  std::vector<Sums> sums_;
};
