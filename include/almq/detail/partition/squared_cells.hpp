// The squared error and the level of a cell that holds a run of atoms.
//
// Two groups with errors c1 and c2 about their own levels, which lie d apart, have the error
//
//   c1 + c2 + d^2 / (1/w1 + 1/w2)
//
// when they share one level. A group whose level cannot move (an envelope's extreme atom, a pin)
// counts as infinitely heavy, so this one formula serves every mapping. Every term is positive and
// only gaps between neighbours enter. A cost therefore keeps its relative accuracy whatever lies
// outside the cell, which differences of prefix sums cannot do in any fixed precision.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>

#include <almq/core/interval.hpp>
#include <almq/core/mapping.hpp>
#include <almq/detail/data/atoms.hpp>
#include <almq/detail/support/scale.hpp>

namespace almq::detail {

/// The part of a cell that lies to one side of a pivot.
struct CellPart {
  double cost;      ///< The error about the part's own level.
  double distance;  ///< From the pivot to that level.
  double mobility;  ///< 1 / weight; zero if the level is fixed, infinite if the part is empty.
};

/// The error of the cell that two parts on opposite sides of one pivot make.
inline double joint_cost(const CellPart& a, const CellPart& b) {
  const double gap = a.distance + b.distance;
  return a.cost + b.cost + gap * gap / (a.mobility + b.mobility);
}

/// A part of a cell that grows away from its pivot, one atom at a time.
class CellRun {
 public:
  explicit CellRun(double pivot) : end_(pivot) {}

  void add(double position, double weight) {
    const double gap = to_end_ + std::abs(position - end_);
    const double total = weight_ + weight;
    mobility_ = 1 / total;
    const double kept = weight_ * mobility_;
    cost_ += gap * gap * (weight * kept);
    to_pivot_ += gap * (weight * mobility_);
    to_end_ = gap * kept;
    weight_ = total;
    end_ = position;
  }

  /// The run with its level at its mean.
  [[nodiscard]] CellPart at_mean() const { return {cost_, to_pivot_, mobility_}; }

  /// The run with its level fixed at `edge`, which is at or beyond the atom added last.
  [[nodiscard]] CellPart at_edge(double edge) const {
    const double gap = to_end_ + std::abs(edge - end_);
    return {cost_ + gap * gap * weight_, to_pivot_ + gap, 0};
  }

 private:
  double end_;
  double weight_ = 0;
  double mobility_ = infinity;
  double cost_ = 0;
  // The mean's distance to either end is kept apart, because neither is the accurate difference of
  // the other from the length.
  double to_pivot_ = 0;
  double to_end_ = 0;
};

/// Atoms under a mapping, in units in which no cost overflows. Costs are in those units.
class CellCosts {
 public:
  /// An infinite weight marks a pin: an atom that holds its cell's level in place.
  CellCosts(Mapping mapping, const Atoms& atoms, double weight_unit)
      : mapping_(mapping), atoms_(atoms), weight_scale_(weight_unit) {
    scale_ = position_scale(mapping == Mapping::down ? atoms.edge.front() : atoms.mean.front(),
                            mapping == Mapping::up ? atoms.edge.back() : atoms.mean.back());
  }

  [[nodiscard]] Mapping mapping() const { return mapping_; }
  [[nodiscard]] std::size_t size() const { return atoms_.mean.size(); }
  [[nodiscard]] double position(std::size_t atom) const { return atoms_.mean[atom] * scale_; }

  [[nodiscard]] double edge(std::size_t atom) const { return atoms_.edge[atom] * scale_; }
  [[nodiscard]] bool pinned(std::size_t atom) const { return atoms_.weight[atom] == infinity; }

  /// The costs of other atoms, which are already in these units.
  [[nodiscard]] CellCosts on(const Atoms& scaled) const {
    CellCosts costs = *this;
    costs.atoms_ = scaled;
    costs.scale_ = 1;
    costs.weight_scale_ = 1;
    return costs;
  }

  /// The bounds keep every ratio of two weights a normal number. The upper one outweighs 2^32
  /// ordinary atoms to the last digit.
  [[nodiscard]] double weight(std::size_t atom) const {
    return std::min(std::max(atoms_.weight[atom] * weight_scale_, 0x1p-930), 0x1p90);
  }

  /// Adds an atom to a run that grows in `direction`, `Mapping::up` or `Mapping::down`, and
  /// returns the part of a cell that ends there.
  CellPart extend(CellRun& run, std::size_t atom, Mapping direction) const {
    run.add(position(atom), weight(atom));
    return direction == mapping_ ? run.at_edge(edge(atom)) : run.at_mean();
  }

  /// The error of the cell that holds the atoms [first, last).
  [[nodiscard]] double cost(std::size_t first, std::size_t last) const {
    const bool down = mapping_ == Mapping::down;
    CellRun run(position(down ? last - 1 : first));
    CellPart whole{};
    for (std::size_t i = first; i < last; ++i) {
      whole = down ? extend(run, first + last - 1 - i, Mapping::down) : extend(run, i, Mapping::up);
    }
    return whole.cost;
  }

  /// The level of that cell, in the atoms' own units.
  [[nodiscard]] double level(std::size_t first, std::size_t last) const {
    if (mapping_ == Mapping::up) return atoms_.edge[last - 1];
    if (mapping_ == Mapping::down) return atoms_.edge[first];
    double mean = 0;
    // The second round sums about the first round's result, and so recovers its lost digits.
    for (int round = 0; round < 2; ++round) {
      double total = 0;
      double moment = 0;
      for (std::size_t i = first; i < last; ++i) {
        if (pinned(i)) return atoms_.mean[i];
        total += weight(i);
        moment += weight(i) * (position(i) - mean);
      }
      mean += moment / total;
    }
    return std::clamp(mean / scale_, atoms_.mean[first], atoms_.mean[last - 1]);
  }

 private:
  Mapping mapping_;
  Atoms atoms_;
  double weight_scale_;
  double scale_;
};

}  // namespace almq::detail
