// What a chart shows, apart from how it is drawn.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include <almq/core/interval.hpp>

namespace plot {

struct Point {
  double x = 0;
  double y = 0;
};

enum class Style {
  line,
  dashed,
  area,  ///< A line, shaded down to the x axis.
  dots,
  rings,        ///< Open circles, large enough to show a dot inside.
  dotted_line,  ///< A line with a dot at each point.
  verticals,    ///< A dashed line from the bottom to the top at each x.
  ticks,        ///< A short stroke up from the x axis at each x.
};

enum class Colour { blue, orange, green, purple, red, grey };

/// A point that its axes cannot show, such as NaN or zero on a log scale, breaks the line.
struct Series {
  /// A series without a name stays out of the legend.
  std::string name;
  std::vector<Point> points;
  Style style = Style::line;
  Colour colour = Colour::blue;
};

struct Axis {
  std::string label;
  /// 0 for a linear scale, or the base of a logarithmic one, whose powers get the ticks.
  int log_base = 0;
  /// Fitted to the points if left out.
  std::optional<almq::Interval> range{};
};

struct Chart {
  std::string title;
  Axis x;
  Axis y;
  std::vector<Series> series{};
};

}  // namespace plot
