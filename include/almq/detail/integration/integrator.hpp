#pragma once

#include <algorithm>

#include <almq/detail/integration/density_fit.hpp>

namespace almq::detail {

/// Reads a profile. It remembers its panel, so neighbouring queries need no search.
class Cursor {
 public:
  Cursor(const Profile& profile, double near)
      : panel_(&*std::partition_point(profile.panels().begin(), profile.panels().end() - 1,
                                      [&](const Panel& panel) { return panel.hi <= near; })) {}

  /// The moments about `anchor` between two offsets from it, which may be infinite.
  [[gnu::always_inline]] Moments moments(double anchor, double from, double to) {
    if (!(from < to)) return {};
    const Panel& panel = above(anchor, from);
    if (to <= panel.hi - anchor && panel.height > 0) return panel.moments(anchor, from, to);
    return across_panels(anchor, from, to);
  }

  /// The same between two points. Beside a pole, much mass may lie nearer to an end than an offset
  /// from the anchor could tell.
  Moments between(double lo, double hi, double anchor) {
    if (!(lo < hi)) return {};
    while (panel_->hi <= lo) ++panel_;
    while (panel_->lo > lo) --panel_;
    for (Moments sum;; ++panel_) {
      const double from = std::max(lo, panel_->lo);
      const double to = std::min(hi, panel_->hi);
      if (from == panel_->lo && to == panel_->hi) {
        sum += shifted(panel_->whole, panel_->origin - anchor);
      } else if (panel_->height > 0) {
        const double near = std::clamp(anchor, from, to);
        sum += shifted(panel_->moments(near, from - near, to - near), near - anchor);
      }
      if (to == hi) return sum;
    }
  }

  /// The panel just above, or just below, the point anchor + offset.
  const Panel& above(double anchor, double offset) {
    while (offset >= panel_->hi - anchor) ++panel_;
    while (offset < panel_->lo - anchor) --panel_;
    return *panel_;
  }

  const Panel& below(double anchor, double offset) {
    while (offset > panel_->hi - anchor) ++panel_;
    while (offset <= panel_->lo - anchor) --panel_;
    return *panel_;
  }

 private:
  [[gnu::noinline]] Moments across_panels(double anchor, double from, double to) {
    Moments sum;
    for (;; ++panel_) {
      const double lo = panel_->lo - anchor;
      const double hi = panel_->hi - anchor;
      if (from <= lo && hi <= to) {
        sum += shifted(panel_->whole, panel_->origin - anchor);
      } else if (panel_->height > 0) {
        sum += panel_->moments(anchor, std::max(from, lo), std::min(to, hi));
      }
      if (to <= hi) return sum;
    }
  }

  const Panel* panel_;
};

}  // namespace almq::detail
