// The picture of one quantizer: its levels on the source, and its staircase. Also a cost curve.
#pragma once

#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "plot/chart.hpp"

namespace plot {

/// A density over a bounded range. The `details`, ascending, are also sampled and so are the
/// stretches between them, so that a peak narrower than a pixel is not missed.
Series density_curve(const std::function<double(double)>& density, almq::Interval range,
                     std::span<const double> details = {});

/// A histogram of unit area over the range of the values. No weights means equal weights.
Series histogram(std::span<const double> values, std::span<const double> weights = {});

/// The share of a density that a picture may leave out on each side.
inline constexpr double hidden_mass = 5e-4;

/// All the levels, unless a heavy tail draws a few so far out that the mass would not show.
std::span<const double> central_levels(std::span<const double> levels,
                                       std::span<const double> probabilities);

struct QuantizerPicture {
  std::string title;
  /// What is quantized: the label of the x axes.
  std::string variable;
  /// From `density_curve` or `histogram`.
  Series source;
  std::span<const double> levels;
  std::span<const double> thresholds;
  /// The levels that the source's chart must show, if not all. The staircase always has all.
  std::optional<almq::Interval> close_up{};
  /// Whether a value takes either level around it at random. The thresholds are then unused.
  bool stochastic = false;
  /// Shown beside the staircase, if given.
  std::optional<double> cost{};
  std::optional<double> distortion{};
};

std::vector<Chart> quantizer_charts(const QuantizerPicture& picture);

/// `costs[i]` is for i + 1 levels. A `target` is drawn as a dashed line.
Chart cost_chart(std::string title, std::span<const double> costs,
                 std::optional<double> target = {});

}  // namespace plot
