// The moments of any run of a long list of masses, in logarithmic time. A run is summed from groups
// that lie within it, so, unlike a difference of prefix sums, it loses no digits to the rest.
#pragma once

#include <concepts>
#include <cstddef>
#include <vector>

#include <almq/numeric/moments.hpp>

namespace almq::detail {

/// Some mass, and its moments about `origin`.
struct Lump {
  double origin = 0;
  Moments moments;

  [[nodiscard]] Moments about(double anchor) const { return shifted(moments, origin - anchor); }
};

template <class Leaves>
concept LumpList = requires(const Leaves& leaf, std::size_t i) {
  { leaf(i) } -> std::same_as<Lump>;
};

/// The list itself is not kept: `leaf(i)` gives its entries.
class MomentTree {
 public:
  MomentTree() = default;

  template <LumpList Leaves>
  MomentTree(std::size_t size, const Leaves& leaf) {
    if (size < fan * fan) return;
    groups_.reserve(size / (fan - 1));
    for (std::size_t i = 0; i < size / fan; ++i) groups_.push_back(joined(i * fan, leaf));
    row_starts_ = {0};
    for (size /= fan; size >= fan; size /= fan) {
      const std::size_t row = row_starts_.back();
      row_starts_.push_back(groups_.size());
      for (std::size_t i = 0; i < size / fan; ++i)
        groups_.push_back(joined(row + i * fan, [&](std::size_t j) { return groups_[j]; }));
    }
  }

  /// The moments of entries [first, last) about `anchor`.
  template <LumpList Leaves>
  [[nodiscard]] Moments sum(std::size_t first, std::size_t last, double anchor,
                            const Leaves& leaf) const {
    Moments total;
    // Adds the entries at both ends that fill no group, and moves up to the row of groups.
    const auto climb = [&](const auto& entry, bool top) {
      for (; first < last && (top || first % fan != 0); ++first)
        total += entry(first).about(anchor);
      while (first < last && last % fan != 0) total += entry(--last).about(anchor);
      first /= fan;
      last /= fan;
    };
    climb(leaf, row_starts_.empty());
    for (std::size_t row = 0; row < row_starts_.size() && first < last; ++row) {
      const Lump* const groups = groups_.data() + row_starts_[row];
      climb([=](std::size_t i) { return groups[i]; }, row + 1 == row_starts_.size());
    }
    return total;
  }

 private:
  static constexpr std::size_t fan = 8;

  /// A group is kept about its centroid, from where a shift to any anchor only adds.
  template <LumpList Leaves>
  static Lump joined(std::size_t first, const Leaves& leaf) {
    Lump heaviest = leaf(first);
    for (std::size_t i = first + 1; i < first + fan; ++i) {
      if (leaf(i).moments.mass > heaviest.moments.mass) heaviest = leaf(i);
    }
    const auto about = [&](double origin) {
      Moments sum;
      for (std::size_t i = first; i < first + fan; ++i) sum += leaf(i).about(origin);
      return Lump{origin, sum};
    };
    const Lump rough = about(heaviest.origin);
    return rough.moments.mass > 0 ? about(rough.origin + rough.moments.first / rough.moments.mass)
                                  : rough;
  }

  std::vector<Lump> groups_;
  std::vector<std::size_t> row_starts_;
};

}  // namespace almq::detail
