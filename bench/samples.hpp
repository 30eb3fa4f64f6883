// The samples that designs are timed on, and the sort that is their unit.
#pragma once

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <random>
#include <string>
#include <vector>

#include "timing.hpp"

namespace bench {

inline constexpr std::size_t million = 1'000'000;

template <std::invocable<std::mt19937_64&> Distribution>
std::vector<double> draw(std::size_t size, Distribution distribution) {
  std::mt19937_64 random{1};
  std::vector<double> values(size);
  for (double& value : values) value = distribution(random);
  return values;
}

template <std::size_t Size = million>
const std::vector<double>& lognormal() {
  static const std::vector<double> values = draw(Size, std::lognormal_distribution<double>{});
  return values;
}

/// Returns the benchmark's name. The copy goes into memory that is already mapped, and takes under
/// 1% of the time.
inline std::string sort_lognormal() {
  static const std::string name = add("data/sort", [] {
    return [copy = lognormal()]() mutable {
      copy = lognormal();
      std::sort(copy.begin(), copy.end());
    };
  });
  return name;
}

}  // namespace bench
