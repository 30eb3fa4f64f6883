// The best partition when each cell costs a penalty on top of its error:
//
//   best(j) = min over i < j of best(i) + cost(i, j) + penalty,
//
// where cost(i, j) is the error of the atoms [i, j). The cost obeys the quadrangle inequality, so
// the best start i never falls as the end j rises.
//
// Ends are settled in blocks. With best() known up to a pivot p, every start beyond p gives at
// least best(p + 1) + penalty, because best() never falls. So any end that does as well as that
// from a start up to p is final. Such a block spans most of a cell. All its candidate cells hold
// atom p, which lets them be costed from two runs that grow away from it.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include <almq/core/interval.hpp>
#include <almq/core/mapping.hpp>
#include <almq/rule/cell_cost.hpp>
#include <almq/solver/partition_pins.hpp>

namespace almq::detail {

/// Cell k holds the atoms [cuts[k], cuts[k + 1]).
using Cuts = std::vector<std::uint32_t>;

class PenaltyPass {
 public:
  PenaltyPass(const CellCosts& costs, std::span<const Fence> fences)
      : costs_(costs),
        fences_(fences),
        best_(new double[costs.size() + 1]),
        start_(new std::uint32_t[costs.size() + 1]),
        parts_(new CellPart[costs.size() + 1]) {}

  [[nodiscard]] Cuts run(double penalty) {
    penalty_ = penalty;
    best_[0] = 0;
    start_[0] = 0;
    first_ = 0;
    auto fence = fences_.begin();
    for (std::size_t pivot = 0; pivot < costs_.size();) {
      first_ = std::max<std::size_t>(first_, start_[pivot]);
      for (; fence != fences_.end() && fence->right <= pivot; ++fence) {
        first_ = std::max(first_, fence->left + 1);
      }
      pivot = settle_block(pivot, fence == fences_.end() ? costs_.size() : fence->right);
    }
    Cuts cuts{static_cast<std::uint32_t>(costs_.size())};
    while (cuts.back() > 0) cuts.push_back(start_[cuts.back()]);
    std::reverse(cuts.begin(), cuts.end());
    return cuts;
  }

 private:
  /// For a start, the atoms from it to the pivot, with best(start) + penalty added to the cost.
  /// For an end, the atoms from the pivot to it. Reusing the buffer's front keeps it in cache.
  [[nodiscard]] CellPart& part(std::size_t cut) const { return parts_[cut - first_]; }

  /// Settles ends after `pivot`, up to `last_end` at most, and returns the last one settled.
  std::size_t settle_block(std::size_t pivot, std::size_t last_end) {
    const CellCosts costs = costs_;  // A local copy cannot alias the stores below.
    Run left(costs.position(pivot));
    Run right = left;
    // The pivot joins the side that sets the level, which therefore is never empty.
    const bool down = costs.mapping() == Mapping::down;
    part(pivot) = down ? costs.extend(left, pivot, Mapping::down) : left.at_mean();
    part(pivot + 1) = down ? right.at_mean() : costs.extend(right, pivot, Mapping::up);
    part(pivot).cost += best_[pivot] + penalty_;
    for (std::size_t start = pivot; start-- > first_;) {
      CellPart grown = costs.extend(left, start, Mapping::down);
      grown.cost += best_[start] + penalty_;
      part(start) = grown;
    }

    std::size_t settled = pivot + 1;
    settle(settled, first_, pivot);
    const double bound = best_[settled] + penalty_;
    std::size_t built = settled;
    // Any one start shows that a stretch of ends is within the bound. The best start for the last
    // of them then shows a further, shorter stretch.
    for (bool worthwhile = true; worthwhile;) {
      const CellPart witness = part(start_[settled]);
      std::size_t end = settled;
      for (; end < last_end; ++end) {
        if (end == built) part(++built) = costs.extend(right, end, Mapping::up);
        if (joint_cost(witness, part(end + 1)) > bound) break;
      }
      if (end == settled) break;
      settle(end, start_[settled], pivot);
      settle_between(settled, end);
      worthwhile = 3 * (end - settled) > end - pivot;
      settled = end;
    }
    return settled;
  }

  /// Finds the best start in [lo, hi] for one end. Ties go to the latest, which keeps runs short.
  void settle(std::size_t end, std::size_t lo, std::size_t hi) {
    const CellPart right = part(end);
    const CellPart* left = &part(lo);
    double least = infinity;
    std::size_t choice = lo;
    for (std::size_t start = lo; start <= hi; ++start, ++left) {
      const double total = joint_cost(*left, right);
      choice = total <= least ? start : choice;
      least = std::min(least, total);
    }
    best_[end] = least;
    start_[end] = static_cast<std::uint32_t>(choice);
  }

  /// Settles the ends between two settled ones by bisection.
  void settle_between(std::size_t lo, std::size_t hi) {
    while (hi - lo > 1) {
      if (start_[lo] == start_[hi]) {
        const std::uint32_t start = start_[lo];
        const CellPart left = part(start);
        for (std::size_t end = lo + 1; end < hi; ++end) {
          best_[end] = joint_cost(left, part(end));
          start_[end] = start;
        }
        return;
      }
      const std::size_t middle = lo + (hi - lo) / 2;
      settle(middle, start_[lo], start_[hi]);
      settle_between(lo, middle);
      lo = middle;
    }
  }

  CellCosts costs_;
  std::span<const Fence> fences_;
  // Left uninitialised, so that the part of a buffer that a pass never reaches takes no memory.
  std::unique_ptr<double[]> best_;
  std::unique_ptr<std::uint32_t[]> start_;
  std::unique_ptr<CellPart[]> parts_;
  double penalty_ = 0;
  std::size_t first_ = 0;  ///< The earliest start that the current block may use.
};

}  // namespace almq::detail
