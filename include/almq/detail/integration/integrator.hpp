#pragma once

#include <algorithm>

#include <almq/detail/integration/density_fit.hpp>

namespace almq::detail {

/// Reads a fit. It remembers its piece, so neighbouring queries need no search.
class Integrator {
 public:
  Integrator(const DensityFit& fit, double near)
      : piece_(&*std::partition_point(fit.pieces().begin(), fit.pieces().end() - 1,
                                      [&](const Piece& piece) { return piece.hi <= near; })) {}

  /// The moments about `anchor` between two offsets from it, which may be infinite.
  [[gnu::always_inline]] Moments moments(double anchor, double from, double to) {
    if (!(from < to)) return {};
    const Piece& piece = above(anchor, from);
    if (to <= piece.hi - anchor && piece.height > 0) return piece.moments(anchor, from, to);
    return across_pieces(anchor, from, to);
  }

  /// The same between two points. Beside a pole, much mass may lie nearer to an end than an offset
  /// from the anchor could tell.
  Moments between(double lo, double hi, double anchor) {
    if (!(lo < hi)) return {};
    while (piece_->hi <= lo) ++piece_;
    while (piece_->lo > lo) --piece_;
    for (Moments sum;; ++piece_) {
      const double from = std::max(lo, piece_->lo);
      const double to = std::min(hi, piece_->hi);
      if (from == piece_->lo && to == piece_->hi) {
        sum += shifted(piece_->whole, piece_->origin - anchor);
      } else if (piece_->height > 0) {
        const double near = std::clamp(anchor, from, to);
        sum += shifted(piece_->moments(near, from - near, to - near), near - anchor);
      }
      if (to == hi) return sum;
    }
  }

  /// The piece just above, or just below, the point anchor + offset.
  const Piece& above(double anchor, double offset) {
    while (offset >= piece_->hi - anchor) ++piece_;
    while (offset < piece_->lo - anchor) --piece_;
    return *piece_;
  }

  const Piece& below(double anchor, double offset) {
    while (offset > piece_->hi - anchor) ++piece_;
    while (offset <= piece_->lo - anchor) --piece_;
    return *piece_;
  }

 private:
  [[gnu::noinline]] Moments across_pieces(double anchor, double from, double to) {
    Moments sum;
    for (;; ++piece_) {
      const double lo = piece_->lo - anchor;
      const double hi = piece_->hi - anchor;
      if (from <= lo && hi <= to) {
        sum += shifted(piece_->whole, piece_->origin - anchor);
      } else if (piece_->height > 0) {
        sum += piece_->moments(anchor, std::max(from, lo), std::min(to, hi));
      }
      if (to <= hi) return sum;
    }
  }

  const Piece* piece_;
};

}  // namespace almq::detail
