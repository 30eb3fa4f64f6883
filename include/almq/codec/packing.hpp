// The packed layout, version 1. It is a stored format and never changes.
//
// Bit j of code i is bit number i * bits + j of the stream, and bit number b of the stream is bit
// b % 8 of byte b / 8, counting from the least significant. Spare bits of the last byte are zero.
#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>

#include <almq/core/errors.hpp>

namespace almq {

/// The bytes that `count` codes fill at `bits` bits each.
constexpr std::size_t packed_size(std::size_t count, int bits) {
  if (bits < 1 || bits > 16) detail::reject("bits is ", bits, "; it must be from 1 to 16");
  const auto width = static_cast<std::size_t>(bits);
  const std::size_t rest = (count % 8 * width + 7) / 8;
  if (count / 8 > (std::numeric_limits<std::size_t>::max() - rest) / width) {
    detail::reject("count is ", count, "; its packed size must fit in std::size_t");
  }
  return count / 8 * width + rest;
}

namespace detail {

inline void pack(const std::uint16_t* codes, std::size_t count, int bits, std::uint8_t* bytes) {
  std::uint32_t pending = 0;
  int held = 0;
  for (std::size_t i = 0; i < count; ++i) {
    pending |= std::uint32_t{codes[i]} << held;
    for (held += bits; held >= 8; held -= 8, pending >>= 8) {
      *bytes++ = static_cast<std::uint8_t>(pending);
    }
  }
  if (held > 0) *bytes = static_cast<std::uint8_t>(pending);
}

inline void unpack(const std::uint8_t* bytes, std::size_t count, int bits, std::uint16_t* codes) {
  std::uint32_t pending = 0;
  int held = 0;
  for (std::size_t i = 0; i < count; ++i, held -= bits, pending >>= bits) {
    for (; held < bits; held += 8) pending |= std::uint32_t{*bytes++} << held;
    codes[i] = static_cast<std::uint16_t>(pending & ((1U << bits) - 1));
  }
}

}  // namespace detail
}  // namespace almq
