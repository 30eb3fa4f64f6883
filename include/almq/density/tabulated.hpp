// Densities given as numbers: heights at knots, or counts in bins.
#pragma once

#include <algorithm>
#include <cstddef>
#include <utility>
#include <vector>

#include <almq/detail/density/family.hpp>
#include <almq/detail/density/view.hpp>

namespace almq {
namespace detail {

/// The ascending points that divide a support into pieces.
class Knots {
 public:
  Knots(const char* name, std::vector<double> points) : points_(std::move(points)) {
    if (points_.size() < 2) reject(name, " has ", points_.size(), " values: it needs two or more");
    require_ascending(name, points_);
    checked_support(support());
  }

  [[nodiscard]] std::size_t size() const { return points_.size(); }
  [[nodiscard]] double operator[](std::size_t i) const { return points_[i]; }
  [[nodiscard]] Interval support() const { return {points_.front(), points_.back()}; }
  [[nodiscard]] Shape shape() const { return {.landmarks = points_, .complete = true}; }

  /// The piece that holds x. Each holds its lower end, and the last its upper end too.
  [[nodiscard]] std::size_t piece(double x) const {
    return static_cast<std::size_t>(std::upper_bound(points_.begin() + 1, points_.end() - 1, x) -
                                    (points_.begin() + 1));
  }

 private:
  std::vector<double> points_;
};

}  // namespace detail

/// The straight lines through the points (x[i], heights[i]).
class TabulatedDensity {
 public:
  TabulatedDensity(Numbers x, Numbers heights)
      : x_("the table's x", std::move(x)), heights_(std::move(heights)) {
    if (heights_.size() != x_.size()) {
      detail::reject("the table has ", x_.size(), " x values and ", heights_.size(),
                     " heights: it needs one height for each");
    }
    detail::checked_total("the table's heights", heights_);
  }

  [[nodiscard]] double pdf(double x) const {
    if (x < support().lo || x > support().hi) return 0;
    const std::size_t i = x_.piece(x);
    const double width = x_[i + 1] - x_[i];
    return heights_[i] * ((x_[i + 1] - x) / width) + heights_[i + 1] * ((x - x_[i]) / width);
  }
  [[nodiscard]] Interval support() const { return x_.support(); }
  [[nodiscard]] Shape shape() const { return x_.shape(); }

 private:
  detail::Knots x_;
  std::vector<double> heights_;
};

/// counts[i] spread evenly over [edges[i], edges[i + 1]).
class HistogramDensity {
 public:
  HistogramDensity(Numbers edges, Numbers counts)
      : edges_("the histogram's edges", std::move(edges)), counts_(std::move(counts)) {
    if (counts_.size() + 1 != edges_.size()) {
      detail::reject("the histogram has ", edges_.size(), " edges and ", counts_.size(),
                     " counts: it needs one edge more than counts");
    }
    total_ = detail::checked_total("the histogram's counts", counts_);
  }

  [[nodiscard]] double pdf(double x) const {
    if (x < support().lo || x > support().hi) return 0;
    const std::size_t i = edges_.piece(x);
    return counts_[i] / total_ / (edges_[i + 1] - edges_[i]);
  }
  [[nodiscard]] Interval support() const { return edges_.support(); }
  [[nodiscard]] Shape shape() const { return edges_.shape(); }

 private:
  detail::Knots edges_;
  std::vector<double> counts_;
  double total_ = 0;
};

}  // namespace almq
