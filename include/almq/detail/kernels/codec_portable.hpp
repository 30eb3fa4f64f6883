// The kernel in plain C++. The others use its loops where registers cannot hold a codebook.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>

#include <almq/detail/codec/search_tables.hpp>

namespace almq::detail {

/// Every kernel takes a multiple of this many values.
inline constexpr std::size_t kernel_block = 64;
using BlockOfBuckets = std::array<std::int32_t, kernel_block>;

/// The codes of one block of values whose buckets are known. No branch depends on a value.
template <FloatOrDouble Real, CodeType Code>
[[gnu::always_inline]] inline void search_buckets(const Buckets<Real>& buckets,
                                                  const BlockOfBuckets& found, const Real* values,
                                                  Code* codes) {
  const auto* const entries = buckets.entries.data();
  if (buckets.reach == 2) {
#pragma GCC unroll 8
    for (std::size_t i = 0; i < kernel_block; ++i) {
      const auto& entry = entries[found[i]];
      codes[i] = static_cast<Code>(entry.code + (values[i] > entry.bound));
    }
    return;
  }
  const Real* const bounds = buckets.bounds.data();
  std::array<std::uint32_t, kernel_block> below;
  for (std::size_t i = 0; i < kernel_block; ++i) below[i] = entries[found[i]].code;
  for (std::uint32_t step = buckets.reach / 2; step > 0; step /= 2) {
    for (std::size_t i = 0; i < kernel_block; ++i)
      below[i] += step * (values[i] > bounds[below[i] + step - 1]);
  }
  for (std::size_t i = 0; i < kernel_block; ++i) codes[i] = static_cast<Code>(below[i]);
}

namespace portable {

/// Returns how many of the values are covered.
template <FloatOrDouble Real, CodeType Code>
std::size_t encode(const CodeTables<Real>& tables, const Real* values, Code* codes,
                   std::size_t count) {
  const auto grid = tables.buckets.grid;
  std::uint32_t covered = 0;
  for (; count > 0; count -= kernel_block, values += kernel_block, codes += kernel_block) {
    BlockOfBuckets found;
    for (std::size_t i = 0; i < kernel_block; ++i) {
      Real x = values[i];
      covered += (tables.lowest <= x) & (x <= tables.highest);
      grid.locate(x);
      found[i] = static_cast<std::int32_t>(x);
    }
    search_buckets(tables.buckets, found, values, codes);
  }
  return covered;
}

/// The codes must be in range.
template <FloatOrDouble Real, CodeType Code>
void decode(const CodeTables<Real>& tables, const Code* codes, Real* values, std::size_t count) {
  const Real* const levels = tables.levels.data();
#pragma GCC unroll 8
  for (std::size_t i = 0; i < count; ++i) values[i] = levels[codes[i]];
}

}  // namespace portable
}  // namespace almq::detail
