// Seeded data for the tests.
#pragma once

#include <cmath>
#include <concepts>
#include <cstddef>
#include <limits>
#include <random>
#include <vector>

#include <almq/core/mapping.hpp>

using Values = std::vector<double>;

inline constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();

inline constexpr almq::Mapping all_mappings[] = {almq::Mapping::nearest, almq::Mapping::up,
                                                 almq::Mapping::down};

/// `shape(z, i)` for `size` standard normal draws z.
template <std::invocable<double, std::size_t> Shape>
Values draw(std::size_t size, unsigned seed, const Shape& shape) {
  std::mt19937_64 random(seed);
  std::normal_distribution<double> normal;
  Values values(size);
  for (std::size_t i = 0; i < size; ++i) values[i] = shape(normal(random), i);
  return values;
}

inline Values draw_normal(std::size_t size, unsigned seed, double mean = 0, double sd = 1) {
  return draw(size, seed, [=](double z, std::size_t) { return mean + sd * z; });
}

inline Values draw_lognormal(std::size_t size, unsigned seed, double sigma = 1) {
  return draw(size, seed, [=](double z, std::size_t) { return std::exp(sigma * z); });
}

/// Samples of the kinds that trouble an estimator, by number.
inline constexpr unsigned awkward_kinds = 8;

inline Values draw_awkward(unsigned kind, std::size_t size, unsigned seed) {
  return draw(size, seed, [kind](double z, std::size_t i) {
    const double shapes[awkward_kinds] = {z,
                                          std::exp(2 * z),               // A heavy tail.
                                          std::tan(1.57 * std::erf(z)),  // Two of them.
                                          std::round(2 * z),             // A dozen distinct values.
                                          z < 0.2 ? 0 : z * z,  // Most values tied at one end.
                                          z + (i % 3 == 0 ? 40 : 0),  // Two peaks and a gap.
                                          i == 1 ? 1e9 : z,           // One far outlier.
                                          1e12 + z};
    return shapes[kind];
  });
}
