// Where a subdivision first looks at a density.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include <almq/detail/integration/tail.hpp>
#include <almq/detail/support/checks.hpp>

namespace almq::detail {

enum class Scan {
  none,    ///< The density's landmarks are complete.
  coarse,  ///< They may not be.
  fine,    ///< The coarse scan found no mass.
};

/// Points at geometrically growing distances on both sides of `origin`.
inline void add_octaves(std::vector<double>& points, double origin, int first, int last,
                        int parts) {
  for (int octave = first; octave < last; ++octave) {
    const double distance = std::ldexp(1.0, octave);
    for (int part = 0; part < parts; ++part) {
      const double offset = distance + distance * part / parts;
      points.push_back(origin - offset);
      points.push_back(origin + offset);
    }
  }
}

/// The finite, ascending edges of the first pieces: the support's ends, the landmarks, and a scan
/// that is even on a bounded support and geometric on an unbounded one.
inline std::vector<double> first_edges(Interval support, std::vector<double> landmarks, Scan scan) {
  for (const double landmark : landmarks) {
    if (std::isnan(landmark)) finite("a landmark", landmark);
  }
  std::sort(landmarks.begin(), landmarks.end());
  const double origin = std::clamp(0.0, support.lo, support.hi);
  std::vector<double> points;
  if (scan != Scan::none || landmarks.empty()) points.push_back(origin);
  if (scan != Scan::none && support.bounded()) {
    const int parts = scan == Scan::coarse ? 256 : 65536;
    for (int i = 1; i < parts; ++i) points.push_back(support.lo + support.width() / parts * i);
  } else if (scan != Scan::none) {
    add_octaves(points, origin, -20, 40, scan == Scan::coarse ? 8 : 512);
    if (scan == Scan::fine) add_octaves(points, origin, -450, 450, 4);
  }
  // A landmark may be a pole, whose power law takes many doubles to measure.
  std::erase_if(points, [&](double x) {
    const double room = std::abs(x) * 0x1p-30;
    const auto next = std::lower_bound(landmarks.begin(), landmarks.end(), x - room);
    return next != landmarks.end() && *next <= x + room;
  });
  landmarks.push_back(support.lo);
  landmarks.push_back(support.hi);
  for (const double landmark : landmarks) points.push_back(landmark);
  std::erase_if(points, [&](double x) { return !support.contains(x) || std::isinf(x); });
  if (points.empty()) points.push_back(origin);
  std::sort(points.begin(), points.end());
  points.erase(std::unique(points.begin(), points.end()), points.end());
  return points;
}

/// Extends `edges` along each unbounded tail, and returns the power laws that close them.
inline std::vector<Piece> add_tails(const DensityView& density, std::vector<double>& edges,
                                    double resolution) {
  const Interval support = density.support();
  const Interval known{edges.front(), edges.back()};
  const double magnitude = std::max(std::abs(known.lo), std::abs(known.hi));
  const double step = std::max(known.width() > 0 ? known.width() / 2 : 1, magnitude * 0x1p-50);
  std::vector<Piece> closures;
  if (support.lo == -infinity) {
    const Tail tail = follow_tail(density, known.lo, -step, resolution);
    edges.insert(edges.begin(), tail.points.rbegin(), tail.points.rend());
    if (tail.rest) closures.push_back(*tail.rest);
  }
  if (support.hi == infinity) {
    const Tail tail = follow_tail(density, known.hi, step, resolution);
    edges.insert(edges.end(), tail.points.begin(), tail.points.end());
    if (tail.rest) closures.push_back(*tail.rest);
  }
  return closures;
}

}  // namespace almq::detail
