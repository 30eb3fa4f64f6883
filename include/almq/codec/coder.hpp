// Runs a kernel over a range a chunk at a time, so that checking, packing and unpacking work on
// codes that are still in the first-level cache.
#pragma once

#include <algorithm>
#include <array>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <span>

#include <almq/core/errors.hpp>
#include <almq/detail/kernels/codec.hpp>

namespace almq {

/// What to do with a value that no level covers: a NaN, or one beyond an envelope's last level.
enum class Uncovered {
  reject,    ///< Throw an InputError that names the first one.
  saturate,  ///< A NaN takes code 0 and any other the nearest end. Range calls return the count.
};

namespace detail {

inline constexpr std::size_t chunk_size = 1024;

/// Calls work(first, count) on each chunk of `size` items.
template <std::invocable<std::size_t, std::size_t> Work>
void for_each_chunk(std::size_t size, const Work& work) {
  for (std::size_t first = 0; first < size; first += chunk_size)
    work(first, std::min(chunk_size, size - first));
}

/// `name` is "value" or "values[7]".
template <FloatOrDouble Real, FloatOrDouble Value>
[[noreturn]] void reject_uncovered(const CodeTables<Real>& tables, std::string_view name,
                                   Value value) {
  constexpr const char* advice = "; Uncovered::saturate counts such values instead";
  if (value > tables.highest)
    reject(name, " is ", value, ", above the envelope's last level, ", tables.highest, advice);
  if (value < tables.lowest)
    reject(name, " is ", value, ", below the lower envelope's first level, ", tables.lowest,
           advice);
  reject(name, " is NaN, which no level covers", advice);
}

/// `first` is the chunk's place in the whole range, for messages.
template <FloatOrDouble Real, CodeType Code>
class Coder {
 public:
  Coder(const CodeTables<Real>& tables, Kernel kernel)
      : tables_(tables), calls_(calls_of<Real, Code>(kernel)) {}

  /// Returns the number of values that no level covers.
  std::size_t encode(const Real* values, Code* codes, std::size_t count, std::size_t first,
                     Uncovered uncovered) const {
    const std::size_t whole = count / kernel_block * kernel_block;
    std::size_t missed = whole - calls_.encode(tables_, values, codes, whole);
    if (whole < count) {
      std::array<Real, kernel_block> rest;
      std::array<Code, kernel_block> results;
      rest.fill(tables_.levels.front());
      std::copy(values + whole, values + count, rest.begin());
      missed += kernel_block - calls_.encode(tables_, rest.data(), results.data(), kernel_block);
      std::copy_n(results.begin(), count - whole, codes + whole);
    }
    for (std::size_t i = 0; missed > 0 && uncovered == Uncovered::reject && i < count; ++i) {
      if (!tables_.covers(values[i]))
        reject_uncovered(tables_, message("values[", first + i, "]"), values[i]);
    }
    return missed;
  }

  /// Gives use(codes, first, count) the codes of each chunk.
  template <std::invocable<const Code*, std::size_t, std::size_t> Use>
  std::size_t encode_chunks(std::span<const Real> values, Uncovered uncovered,
                            const Use& use) const {
    std::size_t missed = 0;
    for_each_chunk(values.size(), [&](std::size_t first, std::size_t count) {
      alignas(64) std::array<Code, chunk_size> codes;
      missed += encode(&values[first], codes.data(), count, first, uncovered);
      use(codes.data(), first, count);
    });
    return missed;
  }

  void decode(const Code* codes, Real* values, std::size_t count, std::size_t first) const {
    const std::size_t whole = count / kernel_block * kernel_block;
    const std::size_t size = tables_.levels.size();
    for (std::size_t i = in_range(codes, whole) ? whole : 0; i < count; ++i) {
      if (codes[i] >= size)
        reject("codes[", first + i, "] is ", codes[i], "; it must be below the ", size, " levels");
    }
    calls_.decode(tables_, codes, values, whole);
    portable::decode(tables_, codes + whole, values + whole, count - whole);
  }

 private:
  [[nodiscard]] bool in_range(const Code* codes, std::size_t count) const {
    constexpr std::size_t lanes = 16 / sizeof(Code);
    Vector<Code, lanes> greatest{};
#pragma GCC unroll 4
    for (std::size_t i = 0; i < count; i += lanes) {
      const auto next = read_word<Vector<Code, lanes>>(codes + i);
      greatest = greatest < next ? next : greatest;
    }
    Code most = 0;
    for (std::size_t lane = 0; lane < lanes; ++lane) most = std::max<Code>(most, greatest[lane]);
    return most < tables_.levels.size();
  }

  const CodeTables<Real>& tables_;
  KernelCalls<Real, Code> calls_;
};

}  // namespace detail
}  // namespace almq
