#pragma once

#include <concepts>
#include <cstddef>

namespace almq::detail {

/// The first index in [first, last) for which `before` is false, or `last`; `before` is true up to
/// there. The search starts at `hint`, and takes time as the logarithm of its distance from it.
template <std::predicate<std::size_t> Before>
[[gnu::always_inline]] inline std::size_t gallop(std::size_t first, std::size_t last,
                                                 std::size_t hint, const Before& before) {
  std::size_t step = 1;
  if (hint < last && before(hint)) {
    for (; step < last - hint && before(hint + step); step *= 2) hint += step;
    first = hint + 1;
    if (step < last - hint) last = hint + step;
  } else {
    for (; step <= hint - first && !before(hint - step); step *= 2) hint -= step;
    last = hint;
    if (step <= hint - first) first = hint - step + 1;
  }
  while (first < last) {
    const std::size_t middle = first + (last - first) / 2;
    if (before(middle)) {
      first = middle + 1;
    } else {
      last = middle;
    }
  }
  return first;
}

}  // namespace almq::detail
