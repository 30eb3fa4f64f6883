#include "plot/quantizer_charts.hpp"

#include <algorithm>
#include <cmath>
#include <sstream>
#include <utility>

#include "plot/scale.hpp"

namespace plot {
namespace {

/// Beyond this many levels, dots touch and dashed lines hide the density.
constexpr std::size_t few_levels = 40;

std::vector<Point> on_axis(std::span<const double> xs) {
  std::vector<Point> points;
  for (const double x : xs) points.push_back({x, 0});
  return points;
}

double share(std::size_t part, std::size_t whole) {
  return static_cast<double>(part) / static_cast<double>(whole);
}

Chart source_chart(const QuantizerPicture& picture, almq::Interval range) {
  double peak = 0;
  for (const Point& point : picture.source.points) peak = std::max(peak, point.y);
  const bool few = picture.levels.size() <= few_levels;
  Chart chart{
      picture.title,
      {picture.variable, 0, range},
      {"probability density", 0, almq::Interval{0, peak > 0 ? std::min(1.06 * peak, 1e308) : 1}},
      {picture.source}};
  const auto beyond =
      std::ranges::count_if(picture.levels, [&](double x) { return !range.contains(x); });
  if (beyond > 0) chart.x.label += " (outer levels not shown: " + std::to_string(beyond) + ")";
  if (few && !picture.stochastic && !picture.thresholds.empty()) {
    chart.series.push_back(
        {"thresholds", on_axis(picture.thresholds), Style::verticals, Colour::grey});
  }
  chart.series.push_back(
      {"levels", on_axis(picture.levels), few ? Style::dots : Style::ticks, Colour::orange});
  return chart;
}

std::vector<Point> staircase(std::span<const double> levels, std::span<const double> thresholds,
                             almq::Interval range) {
  std::vector<Point> steps;
  for (std::size_t k = 0; k < levels.size(); ++k) {
    steps.push_back({k == 0 ? range.lo : thresholds[k - 1], levels[k]});
    steps.push_back({k < thresholds.size() ? thresholds[k] : range.hi, levels[k]});
  }
  return steps;
}

std::string measures(const QuantizerPicture& picture) {
  std::ostringstream text;
  text.precision(4);
  if (picture.cost) text << ", cost " << *picture.cost;
  if (picture.distortion) text << ", distortion " << *picture.distortion;
  return text.str();
}

Chart staircase_chart(const QuantizerPicture& picture, almq::Interval range) {
  const std::span<const double> levels = picture.levels;
  Chart chart{picture.stochastic ? "The two levels that each value may take"
                                 : "The level that each value takes",
              {picture.variable, 0, range},
              {"Q(x)", 0, range}};
  const std::string name = "Q(x)" + measures(picture);
  if (picture.stochastic) {
    chart.series = {{name, staircase(levels, levels.first(levels.size() - 1), range), Style::line,
                     Colour::orange},
                    {"", staircase(levels, levels.subspan(1), range), Style::line, Colour::orange}};
  } else {
    chart.series = {
        {name, staircase(levels, picture.thresholds, range), Style::line, Colour::orange}};
  }
  chart.series.push_back(
      {"x itself", {{range.lo, range.lo}, {range.hi, range.hi}}, Style::dashed, Colour::grey});
  return chart;
}

}  // namespace

Series density_curve(const std::function<double(double)>& density, almq::Interval range,
                     std::span<const double> details) {
  constexpr std::size_t steps = 400;
  std::vector<double> xs;
  for (std::size_t i = 0; i <= steps; ++i)
    xs.push_back(std::lerp(range.lo, range.hi, share(i, steps)));
  const std::size_t stride = details.size() / steps + 1;
  for (std::size_t i = 0; i < details.size(); i += stride) {
    const double next = details[std::min(i + stride, details.size() - 1)];
    for (const double t : {0.0, 0.25, 0.5, 0.75}) xs.push_back(std::lerp(details[i], next, t));
  }
  std::ranges::sort(xs);
  Series curve{"density", {}, Style::area, Colour::blue};
  for (const double x : xs) {
    if (!range.contains(x)) continue;
    if (const double y = density(x); std::isfinite(y)) curve.points.push_back({x, y});
  }
  return curve;
}

Series histogram(std::span<const double> values, std::span<const double> weights) {
  const auto weight = [&](std::size_t i) { return weights.empty() ? 1 : weights[i]; };
  almq::Interval range{almq::infinity, -almq::infinity};
  double total = 0;
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (weight(i) > 0) range = {std::min(range.lo, values[i]), std::max(range.hi, values[i])};
    total += weight(i);
  }
  Series outline{"histogram", {}, Style::area, Colour::blue};
  if (total == 0) return outline;
  if (range.lo == range.hi) {
    const double margin = std::max(0.5, std::abs(range.lo) * 1e-6);
    range = {range.lo - margin, range.hi + margin};
  }

  // Rice's rule, within what the picture can show.
  const std::size_t bins =
      std::clamp<std::size_t>(static_cast<std::size_t>(2 * std::cbrt(values.size())), 12, 120);
  const Scale scale{range, 0};
  std::vector<double> mass(bins);
  for (std::size_t i = 0; i < values.size(); ++i) {
    const double bin = std::clamp(scale.fraction(values[i]), 0.0, 1.0) * static_cast<double>(bins);
    mass[std::min(static_cast<std::size_t>(bin), bins - 1)] += weight(i) / total;
  }
  const double bin_width = range.hi * share(1, bins) - range.lo * share(1, bins);
  outline.points.push_back({range.lo, 0});
  for (std::size_t bin = 0; bin < bins; ++bin) {
    for (const std::size_t edge : {bin, bin + 1}) {
      outline.points.push_back(
          {std::lerp(range.lo, range.hi, share(edge, bins)), mass[bin] / bin_width});
    }
  }
  outline.points.push_back({range.hi, 0});
  return outline;
}

std::span<const double> central_levels(std::span<const double> levels,
                                       std::span<const double> probabilities) {
  std::size_t first = 0;
  std::size_t last = levels.size() - 1;
  for (double left = 0; first < last && (left += probabilities[first]) < hidden_mass;) ++first;
  for (double left = 0; first < last && (left += probabilities[last]) < hidden_mass;) --last;
  const bool dwarfed =
      first < last && 20 * (levels[last] - levels[first]) < levels.back() - levels.front();
  return dwarfed ? levels.subspan(first, last - first + 1) : levels;
}

std::vector<Chart> quantizer_charts(const QuantizerPicture& picture) {
  const almq::Interval levels{picture.levels.front(), picture.levels.back()};
  const auto with_source = [&](almq::Interval range) {
    for (const Point& point : picture.source.points) {
      range = {std::min(range.lo, point.x), std::max(range.hi, point.x)};
    }
    return range;
  };
  return {source_chart(picture, with_source(picture.close_up.value_or(levels))),
          staircase_chart(picture, with_source(levels))};
}

Chart cost_chart(std::string title, std::span<const double> costs, std::optional<double> target) {
  Series curve{"cost", {}, costs.size() <= few_levels ? Style::dotted_line : Style::line};
  for (const double cost : costs)
    curve.points.push_back({static_cast<double>(curve.points.size() + 1), cost});
  Chart chart{std::move(title), {"levels, K", 2}, {"cost", 10}, {curve}};
  if (target) {
    const auto last = static_cast<double>(costs.size());
    chart.series.push_back(
        {"target", {{1, *target}, {last, *target}}, Style::dashed, Colour::grey});
  }
  // Data with few distinct values reach a cost of zero, which a logarithmic axis cannot show.
  if (const auto zero = std::ranges::find(costs, 0.0); zero != costs.end()) {
    const auto count = zero - costs.begin() + 1;
    chart.series.push_back({"cost 0 from K = " + std::to_string(count),
                            {{static_cast<double>(count), 1}},
                            Style::verticals,
                            Colour::orange});
  }
  return chart;
}

}  // namespace plot
