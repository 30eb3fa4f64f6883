// Pins as atoms. A pin is an atom of infinite weight, so its cell's level is the pin. The
// partition then needs to know only which cells are forbidden.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include <almq/core/interval.hpp>
#include <almq/core/mapping.hpp>
#include <almq/data/atoms.hpp>

namespace almq::detail {

/// No cell may hold both of these atoms. Fences are listed in ascending order.
struct Fence {
  std::size_t left;
  std::size_t right;
};

/// Atoms with pins merged among them. Without pins, nothing is copied.
class PinnedAtoms {
 public:
  PinnedAtoms(Mapping mapping, const Atoms& atoms, std::span<const double> pins)
      : mapping_(mapping),
        plain_(atoms),
        separate_edges_(mapping != Mapping::nearest && atoms.edge.data() != atoms.mean.data()) {
    if (pins.empty()) return;
    const std::size_t size = atoms.mean.size();
    mean_.reserve(size + pins.size());
    weight_.reserve(size + pins.size());
    const std::span<const double> own_level = separate_edges_ ? atoms.edge : atoms.mean;
    std::size_t next = 0;
    const auto copy_next = [&] {
      push(atoms.mean[next], atoms.weight[next], own_level[next]);
      ++next;
    };
    std::vector<std::size_t> places;
    for (const double pin : pins) {
      while (next < size && own_level[next] < pin) copy_next();
      places.push_back(mean_.size());
      // An atom whose own level is the pin has the same cost in every partition.
      if (next < size && own_level[next] == pin) ++next;
      push(pin, infinity, pin);
    }
    while (next < size) copy_next();
    build_fences(places);
  }

  [[nodiscard]] Atoms atoms() const {
    return mean_.empty() ? plain_ : Atoms{mean_, weight_, separate_edges_ ? edge_ : mean_};
  }
  [[nodiscard]] std::span<const Fence> fences() const { return fences_; }

 private:
  void push(double mean, double weight, double edge) {
    mean_.push_back(mean);
    weight_.push_back(weight);
    if (separate_edges_) edge_.push_back(edge);
  }

  /// Two pins never share a cell, and an envelope's pin is the extreme of its own.
  void build_fences(std::span<const std::size_t> places) {
    for (std::size_t i = 0; i < places.size(); ++i) {
      const std::size_t at = places[i];
      if (mapping_ == Mapping::nearest && i > 0) fences_.push_back({places[i - 1], at});
      if (mapping_ == Mapping::up && at + 1 < mean_.size()) fences_.push_back({at, at + 1});
      if (mapping_ == Mapping::down && at > 0) fences_.push_back({at - 1, at});
    }
  }

  Mapping mapping_;
  Atoms plain_;
  bool separate_edges_;
  std::vector<double> mean_, weight_, edge_;
  std::vector<Fence> fences_;
};

}  // namespace almq::detail
