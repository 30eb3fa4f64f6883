#include <cmath>
#include <set>

#include "plot/quantizer_charts.hpp"
#include "plot/scale.hpp"
#include "plot/svg.hpp"
#include "support/catch.hpp"

namespace {

using namespace std::string_literals;

std::string labels(almq::Interval range, int log_base, int most) {
  std::string text;
  for (const auto& tick : plot::Scale{range, log_base}.ticks(most)) text += tick.label + " ";
  return text;
}

bool holds(const std::string& text, const std::string& part) {
  return text.find(part) != text.npos;
}

}  // namespace

TEST_CASE("any bytes become XML text") {
  CHECK(plot::escape("<a b=\"c\">&'") == "&lt;a b=&quot;c&quot;&gt;&amp;&#39;");
  CHECK(plot::escape("µ 温度 😀") == "µ 温度 😀");
  CHECK(plot::escape("a\0\x1B\x7F\n\u0085\uFFFF"s) == "a\uFFFD\uFFFD\uFFFD \uFFFD\uFFFD");
  // Latin-1, then an overlong "<", a surrogate and a cut sequence: each byte stands for itself.
  CHECK(plot::escape("\xE9 \xC0\xBC \xED\xA1\xA2 \xE2\x82") == "é À¼ í¡¢ â‚");
}

TEST_CASE("the user's words reach the picture only as text") {
  const std::string words = "</text><script>\xFF";
  const std::vector<plot::Chart> charts{{words, {words}, {words}, {{words, {{0, 0}, {1, 1}}}}}};
  const std::string svg = plot::svg(charts);
  CHECK_FALSE(holds(svg, "<script"));
  CHECK_FALSE(holds(svg, "\xFF"));
  CHECK(holds(svg, ">&lt;/text&gt;&lt;script&gt;ÿ</text>"));
}

TEST_CASE("ticks are round") {
  CHECK(labels({0, 1}, 0, 6) == "0 0.2 0.4 0.6 0.8 1.0 ");
  CHECK(labels({-33, 120}, 0, 6) == "0 50 100 ");
  CHECK(labels({0, 3e-9}, 0, 4) == "0 1e-9 2e-9 3e-9 ");
  CHECK(labels({1e12, 1e12 + 10}, 0, 3) == "1000000000000 1000000000005 1000000000010 ");
  CHECK(labels({5e-5, 2}, 10, 8) == "1e-4 0.001 0.01 0.1 1 ");
  CHECK(labels({2, 40}, 2, 8) == "2 4 8 16 32 ");
}

TEST_CASE("extreme ranges give finite coordinates and distinct labels") {
  for (const almq::Interval range : std::vector<almq::Interval>{{0, 0},
                                                                {7, 7},
                                                                {-1.7e308, 1.7e308},
                                                                {1e-310, 2e-310},
                                                                {1e-300, 3e-300},
                                                                {1, 1 + 0x1p-52}}) {
    INFO(range.lo << " to " << range.hi);
    std::set<std::string> seen;
    for (const auto& tick : plot::Scale{range, 0}.ticks(8)) CHECK(seen.insert(tick.label).second);
    CHECK_FALSE(seen.empty());
    const std::vector<double> values{range.lo, range.hi};
    const std::string svg = plot::svg(
        plot::quantizer_charts({"t", "x", plot::histogram(values), {values.data(), 1}, {}}));
    CHECK_FALSE(holds(svg, "nan"));
    CHECK_FALSE(holds(svg, "inf"));
  }
}

TEST_CASE("a histogram has unit area and follows the weights") {
  const std::vector<double> values{0, 6, 99};
  const std::vector<double> weights{1, 3, 0};
  const auto points = plot::histogram(values, weights).points;
  double area = 0;
  for (std::size_t i = 1; i < points.size(); ++i)
    area += (points[i].x - points[i - 1].x) * points[i].y;
  CHECK_THAT(area, WithinRel(1.0, 1e-12));
  CHECK(points.back().x == 6);
  CHECK_THAT(points[points.size() - 2].y, WithinRel(3 * points[1].y, 1e-12));
}

TEST_CASE("a curve leaves out a pole and finds a narrow peak") {
  const std::vector<double> details{0.123456};
  const auto density = [&](double x) { return x == details[0] ? 1e6 : 1 / x; };
  const auto points = plot::density_curve(density, {0, 1}, details).points;
  CHECK(points.front().x > 0);
  CHECK(std::ranges::max(points, {}, &plot::Point::y).y == 1e6);
}

TEST_CASE("the staircase steps at the thresholds") {
  const std::vector<double> levels{1, 3};
  const std::vector<double> thresholds{2};
  const auto flat = plot::density_curve([](double) { return 0.25; }, {0, 4});
  const auto charts = plot::quantizer_charts({"t", "x", flat, levels, thresholds});
  std::vector<double> steps;
  for (const auto& [x, y] : charts.at(1).series.at(0).points) steps.insert(steps.end(), {x, y});
  CHECK(steps == std::vector<double>{0, 1, 2, 1, 2, 3, 4, 3});
}

TEST_CASE("stochastic rounding has a staircase up and one down") {
  const std::vector<double> levels{0, 1, 4};
  const auto flat = plot::density_curve([](double) { return 0.25; }, {0, 4});
  const auto charts = plot::quantizer_charts({"t", "x", flat, levels, {}, {}, true, 0.5, 0.25});
  const auto at_two = [](const plot::Series& steps) {
    return std::ranges::find_if(steps.points, [](plot::Point p) { return p.x > 2; })->y;
  };
  CHECK(at_two(charts.at(1).series.at(0)) == 4);
  CHECK(at_two(charts.at(1).series.at(1)) == 1);
  CHECK(holds(plot::svg(charts), "cost 0.5, distortion 0.25"));
  CHECK_FALSE(holds(plot::svg(charts), "thresholds"));
}

TEST_CASE("a cost curve shows a cost of zero, and leaves out an infinite one") {
  const auto chart = plot::cost_chart("t", std::vector<double>{almq::infinity, 4, 0}, 1);
  CHECK(chart.y.log_base == 10);
  CHECK(chart.series.at(2).points.at(0).x == 3);
  CHECK(holds(plot::svg({&chart, 1}), "cost 0 from K = 3"));
  CHECK(chart.series.at(1).points.at(0).y == 1);
  CHECK_FALSE(holds(plot::svg({&chart, 1}), "inf"));
}

TEST_CASE("a picture of very many levels stays small") {
  std::vector<double> levels(200000);
  for (std::size_t k = 0; k < levels.size(); ++k) levels[k] = static_cast<double>(k);
  const auto charts = plot::quantizer_charts(
      {"t", "x", plot::histogram(levels), levels, std::span{levels}.subspan(1)});
  CHECK(plot::svg(charts).size() < 100000);
}
