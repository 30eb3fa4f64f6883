// What Samples and Sketch accept.
#pragma once

#include <cmath>
#include <concepts>
#include <cstddef>
#include <iterator>

#include <almq/core/errors.hpp>
#include <almq/core/numbers.hpp>

namespace almq {

/// What to do with a value or weight that is NaN or infinite.
enum class NonFinite {
  reject,  ///< Throw an InputError that names its index.
  skip,    ///< Leave it out, and count it in `skipped()`.
};

namespace detail {

/// Stands for the weights when none are given.
struct UnitWeights {
  constexpr double operator*() const { return 1; }
  constexpr UnitWeights& operator++() { return *this; }
};

template <NumberRange Values, NumberRange Weights>
auto first_weight(const Values& values, const Weights& weights) {
  const auto expected = static_cast<std::size_t>(std::size(values));
  const auto given = static_cast<std::size_t>(std::size(weights));
  if (given != expected) {
    reject("weights has ", given, " entries; it must have one for each of the ", expected,
           " values");
  }
  return first_number(weights);
}

/// Whether a value counts. `refuse(name, number, rule)` must throw.
template <std::invocable<const char*, double, const char*> Refuse>
bool admit(double value, double weight, NonFinite policy, const Refuse& refuse) {
  if (!std::isfinite(value) || !std::isfinite(weight)) [[unlikely]] {
    if (policy == NonFinite::skip) return false;
    const char* rule = "it must be finite (NonFinite::skip leaves such entries out)";
    std::isfinite(value) ? refuse("weight", weight, rule) : refuse("value", value, rule);
  }
  if (weight < 0) refuse("weight", weight, "it must not be negative");
  return true;
}

/// Calls `take(value, weight)` for each finite value of positive weight, with zero as +0, and
/// returns the number skipped.
template <NumberRange Values, class WeightIterator, std::invocable<double, double> Take>
std::size_t for_each_value(const Values& values, WeightIterator weights, NonFinite policy,
                           const Take& take) {
  const auto size = static_cast<std::size_t>(std::size(values));
  std::size_t skipped = 0;
  auto next = first_number(values);
  for (std::size_t i = 0; i < size; ++i, ++next, ++weights) {
    const auto value = static_cast<double>(*next);
    const auto weight = static_cast<double>(*weights);
    const auto refuse = [i](const char* name, double number, const char* rule) {
      reject(name, "s[", i, "] is ", number, "; ", rule);
    };
    if (!admit(value, weight, policy, refuse)) {
      ++skipped;
    } else if (weight > 0) {
      take(value + 0.0, weight);
    }
  }
  return skipped;
}

}  // namespace detail
}  // namespace almq
