// The vector types of GCC and Clang. Unlike intrinsics they serve every instruction set, and need
// no large header.
#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <type_traits>

#include <almq/detail/codec/buffers.hpp>

namespace almq::detail {

template <Number T, std::size_t Lanes>
struct VectorOf {
  using Type [[gnu::vector_size(Lanes * sizeof(T))]] = T;
};

template <Number T, std::size_t Lanes>
using Vector = typename VectorOf<T, Lanes>::Type;

template <std::size_t Bytes>
using Unsigned = std::conditional_t<Bytes == 2, std::uint16_t,
                                    std::conditional_t<Bytes == 4, std::uint32_t, std::uint64_t>>;

/// A number or a 16-byte vector, at any alignment.
template <class Word>
  requires std::is_trivial_v<Word>
Word read_word(const void* from) {
  Word word;
  std::memcpy(&word, from, sizeof word);
  return word;
}

template <class Word>
  requires std::is_trivial_v<Word>
[[gnu::always_inline]] inline void write_word(void* to, const Word& word) {
  std::memcpy(to, &word, sizeof word);
}

}  // namespace almq::detail
