#pragma once

#include <span>

namespace almq::detail {

/// Point masses that a partition may not split: distinct samples, a sketch's buckets, or the cells
/// of a grid over a density. Means are finite and strictly ascending, and weights are positive.
struct Atoms {
  std::span<const double> mean;
  std::span<const double> weight;
  /// Where an envelope's level goes when the atom is the extreme of its cell: the atom's upper
  /// edge for `Mapping::up`, its lower edge for `Mapping::down`. Not read for `Mapping::nearest`.
  std::span<const double> edge;
};

}  // namespace almq::detail
