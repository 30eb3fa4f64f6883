// A sensor node that reports an upper bound on each reading in four bits, and redesigns its
// envelope as the readings drift. It needs no heap, exceptions, RTTI or Eigen.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <optional>
#include <span>

#include <almq/embedded.hpp>

namespace sensor {

/// Readings are scaled to [0, 1].
class Node {
 public:
  static constexpr std::size_t level_count = 16;

  Node() {
    for (std::size_t k = 0; k <= level_count; ++k) points_[k] = static_cast<float>(k) / level_count;
  }

  /// The code of the least level at or above the reading, or nothing for one outside [0, 1].
  std::optional<std::size_t> report(float reading) {
    if (!(reading >= 0 && reading <= 1)) return {};
    const float error = reading - mean_;
    mean_ += error / memory;
    variance_ += (error * error - variance_) / memory;
    return std::lower_bound(levels().begin(), levels().end(), reading) - levels().begin();
  }

  /// Sweeps on from the last levels. The model is a peak with heavy tails, so that no part of the
  /// range is ever left without levels.
  almq::SweepResult redesign() {
    const auto pdf = [this](float x) {
      const float spread = 1 + (x - mean_) * (x - mean_) / (variance_ + 1e-4F);
      return 1 / (spread * spread);
    };
    return almq::sweep_in_place<almq::Aeq>(std::span{points_}, pdf, 1000, 0.02F);
  }

  [[nodiscard]] std::span<const float> levels() const { return std::span{points_}.subspan(1); }

 private:
  static constexpr float memory = 64;  ///< In readings.

  std::array<float, level_count + 1> points_{};  ///< The paper's vector: 0, then the levels.
  float mean_ = 0.5F;
  float variance_ = 0.05F;
};

}  // namespace sensor
