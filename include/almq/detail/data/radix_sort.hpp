// A most-significant-digit radix sort. Each round spreads the range between the least and the
// greatest key over the bins, so bits that all keys share cost nothing. After the first round or
// two, the work stays in cache.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <span>

namespace almq::detail {

/// An integer that rises with `value`.
inline std::uint64_t sort_key(double value) {
  const auto bits = std::bit_cast<std::uint64_t>(value);
  return bits ^ ((0 - (bits >> 63)) | std::uint64_t{1} << 63);
}

template <class Item, std::invocable<Item> Number>
void insertion_sort(std::span<const Item> from, Item* to, const Number& number) {
  for (std::size_t i = 0; i < from.size(); ++i) {
    const Item item = from[i];
    std::size_t at = i;
    for (; at > 0 && number(item) < number(to[at - 1]); --at) to[at] = to[at - 1];
    to[at] = item;
  }
}

/// Sorts fewer than 2^32 items by `number(item)`, never NaN. `scratch` has room for as many.
template <class Item, std::invocable<Item> Number>
void radix_sort(std::span<Item> items, Item* scratch, const Number& number) {
  constexpr std::size_t few = 24;
  constexpr int most_bits = 11;
  if (items.size() <= few) return insertion_sort<Item>(items, items.data(), number);

  std::uint64_t least = ~std::uint64_t{0};
  std::uint64_t greatest = 0;
  for (const Item& item : items) {
    least = std::min(least, sort_key(number(item)));
    greatest = std::max(greatest, sort_key(number(item)));
  }
  if (least == greatest) return;
  const int bits = std::min(most_bits, 65 - std::countl_zero(std::uint64_t{items.size()}));
  const int shift = std::max(0, 64 - std::countl_zero(greatest - least) - bits);
  const auto bin_of = [&](const Item& item) { return (sort_key(number(item)) - least) >> shift; };
  const std::size_t bins = ((greatest - least) >> shift) + 1;

  std::array<std::uint32_t, std::size_t{1} << most_bits> next;
  std::fill_n(next.begin(), bins, 0);
  for (const Item& item : items) ++next[bin_of(item)];
  std::uint32_t begin = 0;
  std::uint32_t fullest = 0;
  for (std::size_t bin = 0; bin < bins; ++bin) {
    const std::uint32_t size = next[bin];
    next[bin] = begin;
    begin += size;
    fullest = std::max(fullest, size);
  }
  for (const Item& item : items) scratch[next[bin_of(item)]++] = item;

  begin = 0;
  for (std::size_t bin = 0; fullest > few && bin < bins; begin = next[bin++]) {
    const std::size_t size = next[bin] - begin;
    if (size > few) radix_sort(std::span(scratch + begin, size), items.data() + begin, number);
  }
  // Only the small bins are still out of order, so no item moves far.
  insertion_sort<Item>({scratch, items.size()}, items.data(), number);
}

inline void sort_numbers(std::span<double> values, double* scratch) {
  radix_sort(values, scratch, [](double value) { return value; });
}

}  // namespace almq::detail
