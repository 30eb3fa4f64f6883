// The occupied cells of a uniform grid that covers all doubles.
//
// The grid's step is a power of two, and it doubles whenever too many cells are occupied. Empty
// cells cost nothing, so neither an offset nor a far outlier uses up resolution. A uniform step
// suits squared error: the best cell width varies only as the cube root of the density, and no
// value is ever further than one step from its bucket's mean.
#pragma once

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include <almq/core/interval.hpp>
#include <almq/data/radix_sort.hpp>

namespace almq::detail {

/// The values in one cell of the grid.
struct Bucket {
  double least, greatest, mean, weight;

  void absorb(const Bucket& other) {
    least = std::min(least, other.least);
    greatest = std::max(greatest, other.greatest);
    weight += other.weight;
    mean += (other.mean - mean) * (other.weight / weight);
  }
};

/// A grid's step is 2^exponent. The finest step parts all doubles, and the coarsest only signs.
inline constexpr int finest_step = -1074;
inline constexpr int coarsest_step = 1024;

/// The cell of `value`: its magnitude in steps, rounded down, and complemented if it is negative.
/// Where doubles are sparser than the steps, the count goes on by one for each double.
inline std::int64_t grid_cell(double value, int step) {
  constexpr std::int64_t unit = std::int64_t{1} << 52;
  const auto bits = std::bit_cast<std::int64_t>(value);
  const std::int64_t magnitude = bits & INT64_MAX;
  const std::int64_t binade = std::max<std::int64_t>(magnitude / unit - 1, 0);
  const std::int64_t removed = std::min<std::int64_t>(binade, step - finest_step);
  const std::int64_t shift = std::min<std::int64_t>(step - finest_step - removed, 63);
  return ((magnitude - removed * unit) >> shift) ^ (bits >> 63);
}

/// Buckets in ascending order, on a grid of step 2^step.
struct BucketList {
  int step = finest_step;
  std::vector<Bucket> buckets;
};

class BucketTable {
 public:
  /// A list has the finest grid on which the data occupy at most this many cells. That depends on
  /// the data alone, not on their order or on how they were split and merged.
  static constexpr std::size_t max_buckets = 32768;

  void add(const Bucket& bucket) {
    if (entries_.size() + 1 >= slots_.size() / slots_per_entry) [[unlikely]] {
      make_room();
    }
    const std::int64_t cell = grid_cell(bucket.least, step_);
    std::uint16_t& slot = find(cell);
    if (slot != 0) [[likely]] {
      entries_[slot - 1].bucket.absorb(bucket);
    } else {
      entries_.reserve(slots_.size() / slots_per_entry);  // A copy starts with no spare capacity.
      entries_.push_back({cell, bucket});
      slot = static_cast<std::uint16_t>(entries_.size());
    }
  }

  void add(const BucketList& list) {
    if (list.step > step_) regrid(list.step);
    for (const Bucket& bucket : list.buckets) add(bucket);
  }

  [[nodiscard]] bool empty() const { return entries_.empty(); }

  [[nodiscard]] Interval support() const {
    Interval range{infinity, -infinity};
    for (const Entry& entry : entries_) {
      range = {std::min(range.lo, entry.bucket.least), std::max(range.hi, entry.bucket.greatest)};
    }
    return range;
  }

  [[nodiscard]] BucketList list() const {
    BucketTable table = *this;
    if (entries_.size() > max_buckets) table.coarsen();
    BucketList list{table.step_, {}};
    list.buckets.reserve(table.entries_.size());
    for (auto [cell, bucket] : table.entries_) {
      bucket.mean = std::clamp(bucket.mean, bucket.least, bucket.greatest);
      list.buckets.push_back(bucket);
    }
    table = {};
    std::vector<Bucket> scratch(list.buckets.size());
    radix_sort(std::span(list.buckets), scratch.data(), [](const Bucket& b) { return b.least; });
    return list;
  }

 private:
  /// The slack over `max_buckets` makes coarsening rare.
  static constexpr std::size_t most_room = 2 * max_buckets;
  static constexpr std::size_t slots_per_entry = 4;

  struct Entry {
    std::int64_t cell;
    Bucket bucket;
  };

  /// The slot that holds the number of the cell's entry, from 1, or the empty slot for it.
  /// Fibonacci hashing spreads a stretch of adjacent cells without collisions.
  std::uint16_t& find(std::int64_t cell) {
    const std::size_t size = slots_.size();
    auto at = static_cast<std::size_t>(static_cast<std::uint64_t>(cell) * 0x9E3779B97F4A7C15 >> 46);
    for (;; ++at) {
      std::uint16_t& slot = slots_[at & (size - 1)];
      if (slot == 0 || entries_[slot - 1].cell == cell) return slot;
    }
  }

  /// Grows in few, large steps, so that the old and the new storage together stay small.
  [[gnu::noinline]] void make_room() {
    const std::size_t room = std::max<std::size_t>(16 * slots_.size() / slots_per_entry, 256);
    if (room > most_room) return coarsen();
    slots_.resize(slots_per_entry * room);
    regrid(step_);
  }

  void regrid(int step) {
    step_ = step;
    std::fill(slots_.begin(), slots_.end(), 0);
    std::size_t kept = 0;
    for (const Entry entry : entries_) {
      const std::int64_t cell = grid_cell(entry.bucket.least, step);
      std::uint16_t& slot = find(cell);
      if (slot != 0) {
        entries_[slot - 1].bucket.absorb(entry.bucket);
      } else {
        entries_[kept++] = {cell, entry.bucket};
        slot = static_cast<std::uint16_t>(kept);
      }
    }
    entries_.resize(kept);
  }

  /// Whether the data would occupy at most `max_buckets` cells. Only `regrid` may follow.
  bool fits(int step) {
    std::fill(slots_.begin(), slots_.end(), 0);
    std::size_t occupied = 0;
    for (std::size_t i = 0; i < entries_.size() && occupied <= max_buckets; ++i) {
      entries_[i].cell = grid_cell(entries_[i].bucket.least, step);
      std::uint16_t& slot = find(entries_[i].cell);
      occupied += slot == 0 ? 1 : 0;
      slot = static_cast<std::uint16_t>(i + 1);
    }
    return occupied <= max_buckets;
  }

  /// Moves to the finest grid that fits. That is seldom far below the one that would fit even if
  /// every cell in the range were occupied, so the search gallops down from there.
  void coarsen() {
    const Interval range = support();
    const auto spanned = [&](int step) {
      return static_cast<std::uint64_t>(grid_cell(range.hi, step)) -
             static_cast<std::uint64_t>(grid_cell(range.lo, step)) + 1;
    };
    int too_fine = step_;
    int enough = step_ + 1;
    while (spanned(enough) > max_buckets) ++enough;
    for (int stride = 1; enough - too_fine > 1; stride = std::min(2 * stride, 4096)) {
      const int step = std::max(enough - stride, too_fine + (enough - too_fine) / 2);
      (fits(step) ? enough : too_fine) = step;
    }
    regrid(enough);
  }

  std::vector<Entry> entries_;
  std::vector<std::uint16_t> slots_;
  int step_ = finest_step;
};

}  // namespace almq::detail
