// The partition of weighted atoms into K cells with the least squared error, in O(n) memory.
//
// A penalty per cell takes K out of the dynamic programme (pass.hpp), and a search finds
// the penalty (search.hpp) from a good guess (guess.hpp).
#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include <almq/core/errors.hpp>
#include <almq/core/mapping.hpp>
#include <almq/detail/data/atoms.hpp>
#include <almq/detail/partition/guess.hpp>
#include <almq/detail/partition/pins.hpp>
#include <almq/detail/partition/search.hpp>
#include <almq/detail/partition/squared_cells.hpp>
#include <almq/detail/support/scale.hpp>

namespace almq::detail {

inline Cuts optimal_cuts(const CellCosts& costs, std::size_t count) {
  if (count >= costs.size()) return one_cell_per_atom(costs.size());
  if (count == 1) return {0, static_cast<std::uint32_t>(costs.size())};
  const double guess = guess_penalty(costs, count);
  return PenaltySearch(costs, count).run(guess);
}

/// Refuses an envelope that no `count` levels, `pins` among them, can give.
inline void require_cover(Mapping mapping, const Atoms& atoms, std::size_t count,
                          std::span<const double> pins) {
  if (mapping == Mapping::nearest) return;
  const bool up = mapping == Mapping::up;
  const double extreme = up ? atoms.edge.back() : atoms.edge.front();
  if (!std::isfinite(extreme)) reject("the source reaches ", extreme, "; no level can cover it");
  if (pins.size() == count && (up ? pins.back() < extreme : pins.front() > extreme)) {
    reject("pinned takes all ", count, " levels, and none is at or ", up ? "above " : "below ",
           extreme, "; an envelope needs a level that covers the source");
  }
}

/// The `count` ascending levels with the least squared error on the atoms, or fewer if every atom
/// has its own. `pins` are among them, and must be ascending, finite and at most `count`.
inline std::vector<double> optimal_levels(Mapping mapping, const Atoms& atoms, std::size_t count,
                                          std::span<const double> pins) {
  if (count == 0) reject("count is 0; it must be at least 1");
  if (atoms.mean.empty() || atoms.mean.size() > max_atoms) {
    reject("the source has ", atoms.mean.size(), " distinct values; it must have 1 to ", max_atoms);
  }
  require_cover(mapping, atoms, count, pins);
  if (pins.size() == count) return {pins.begin(), pins.end()};

  const PinnedAtoms pinned(mapping, atoms, pins);
  const CellCosts costs(mapping, pinned.atoms(), weight_scale(atoms.weight));
  const Cuts cuts = optimal_cuts(costs, count);
  std::vector<double> levels(cuts.size() - 1);
  for (std::size_t k = 0; k < levels.size(); ++k) levels[k] = costs.level(cuts[k], cuts[k + 1]);
  return levels;
}

}  // namespace almq::detail
