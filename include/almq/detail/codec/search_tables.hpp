// A codebook in the forms that the kernels search. In every form a value's code is the number of
// bounds that it exceeds, so a NaN gets 0.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <utility>
#include <vector>

#include <almq/detail/codec/buffers.hpp>
#include <almq/detail/codec/thresholds.hpp>

namespace almq::detail {

/// Equal buckets from the first bound to the last. A value's bucket never falls as the value rises,
/// whatever the rounding, so only the bounds in its own bucket need an exact comparison.
template <FloatOrDouble Real>
struct Buckets {
  /// The number of bounds in lower buckets, and the next bound.
  struct Entry {
    Real bound;
    std::uint32_t code;
  };

  /// Subtracting before multiplying leaves no multiply-add for one kernel to fuse and another not.
  struct Grid {
    Real origin = 0;
    Real scale = 0;
    Real last = 0;

    /// In place, for a number or a vector of them.
    template <class T>
    [[gnu::always_inline]] void locate(T& x) const {
      x = (x - origin) * scale;
      x = x > 0 ? x : 0;
      x = x < last ? x : last;
    }
  };

  Grid grid;
  std::vector<Entry> entries;
  /// A power of two that is more than the bounds in any one bucket.
  std::uint32_t reach = 2;
  /// Padded with `reach` infinities.
  std::vector<Real> bounds;

  explicit Buckets(std::vector<Real> ascending) : bounds(std::move(ascending)) {
    const std::size_t count = bounds.size();
    if (count > 1) choose_grid();
    bounds.push_back(std::numeric_limits<Real>::infinity());
    entries.resize(static_cast<std::size_t>(grid.last) + 1);
    std::uint32_t code = 0;
    for (std::size_t bucket = 0; bucket < entries.size(); ++bucket) {
      entries[bucket] = {bounds[code], code};
      while (code < count && bucket_of(bounds[code]) == bucket) ++code;
      reach = std::max(reach, std::bit_ceil(code - entries[bucket].code + 1));
    }
    bounds.resize(count + reach, bounds.back());
  }

  [[nodiscard]] std::uint32_t bucket_of(Real x) const {
    grid.locate(x);
    return static_cast<std::uint32_t>(x);
  }

 private:
  /// One bucket for the least gap, unless that takes over 32 for each level or 2^18 in all.
  void choose_grid() {
    double least = std::numeric_limits<double>::max();
    for (std::size_t k = 1; k < bounds.size(); ++k)
      least = std::min<double>(least, bounds[k] - bounds[k - 1]);
    const double range = bounds.back() - bounds.front();
    const auto count = static_cast<double>(bounds.size());
    const double wanted = std::ceil(1.05 * range / least);
    const double buckets = wanted <= std::min(32 * count, 0x1p18) ? wanted : 4 * count;
    // A range beyond the type's own has no grid, and is searched as one bucket.
    if (!(buckets / range < std::numeric_limits<Real>::max())) return;
    grid = {bounds.front(), static_cast<Real>(buckets / range), static_cast<Real>(buckets)};
  }
};

template <FloatOrDouble Real>
struct CodeTables {
  /// The sizes of codebook that a kernel may search in its registers.
  static constexpr int least_depth = 4;
  static constexpr std::size_t most_in_registers = 256;

  /// The bounds as a binary tree of `depth` rows, with row d starting at 2^d.
  alignas(64) std::array<Real, most_in_registers> tree{};
  alignas(64) std::array<Real, most_in_registers> first_levels{};
  std::vector<Real> levels;
  std::vector<Real> thresholds;
  Buckets<Real> buckets;
  /// The values that some level covers.
  Real lowest = -std::numeric_limits<Real>::infinity();
  Real highest = std::numeric_limits<Real>::infinity();
  int depth;

  CodeTables(std::vector<Real> ascending, Mapping mapping, std::vector<Real> own_thresholds = {})
      : levels(std::move(ascending)),
        thresholds(own_thresholds.empty() ? thresholds_of<Real>(mapping, levels)
                                          : std::move(own_thresholds)),
        buckets(bounds_for(mapping)),
        depth(std::max(least_depth, std::countr_zero(std::bit_ceil(levels.size())))) {
    if (mapping == Mapping::down || mapping == Mapping::stochastic) lowest = levels.front();
    if (mapping == Mapping::up || mapping == Mapping::stochastic) highest = levels.back();
    if (levels.size() > most_in_registers) return;
    std::copy(levels.begin(), levels.end(), first_levels.begin());
    for (int row = 0; row < depth; ++row) {
      for (std::size_t i = 0; i < std::size_t{1} << row; ++i) {
        const std::size_t k = ((2 * i + 1) << (depth - 1 - row)) - 1;
        tree[(std::size_t{1} << row) + i] = buckets.bounds[std::min(k, thresholds.size())];
      }
    }
  }

  [[nodiscard]] bool covers(double x) const { return lowest <= x && x <= highest; }

 private:
  /// Reaching a threshold is the same as exceeding the number just below it.
  [[nodiscard]] std::vector<Real> bounds_for(Mapping mapping) const {
    std::vector<Real> bounds = thresholds;
    for (Real& bound : bounds) {
      if (above(mapping, bound, bound))
        bound = std::nextafter(bound, std::numeric_limits<Real>::lowest());
    }
    return bounds;
  }
};

}  // namespace almq::detail
