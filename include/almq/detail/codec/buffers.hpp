// What the codec accepts as a buffer, and the checks that keep every access inside one.
#pragma once

#include <concepts>
#include <cstddef>
#include <cstdint>
#include <span>
#include <type_traits>

#include <almq/core/errors.hpp>

namespace almq::detail {

template <class T, class... Choices>
concept OneOf = (std::same_as<T, Choices> || ...);

template <class T>
concept FloatOrDouble = OneOf<T, float, double>;

template <class T>
concept CodeType = OneOf<T, std::uint8_t, std::uint16_t>;

template <class T>
concept Number = std::integral<T> || std::floating_point<T>;

/// The element type, const if the range is read-only. Eigen 3.4's vectors do not model
/// std::ranges::contiguous_range, so only data() and size() are asked for.
template <class Range>
using Element = std::remove_pointer_t<decltype(std::data(std::declval<Range&>()))>;

template <class Range, class... Choices>
concept WritableRangeOf =
    OneOf<Element<Range>, Choices...> && requires(Range& range) { std::size(range); };

template <class Range, class... Choices>
concept RangeOf = WritableRangeOf<const Range, Choices..., const Choices...>;

/// A row of an Eigen matrix has data() and size() too, but gaps between its elements.
template <class Range>
void check_contiguous(const char* name, const Range& range) {
  if constexpr (requires { range.innerStride() + range.outerStride(); }) {
    if (range.innerSize() > 1 && range.innerStride() != 1) {
      reject(name, " has an inner stride of ", range.innerStride(), "; it must be contiguous");
    }
    if (range.size() > 0 && range.outerSize() > 1 && range.outerStride() != range.innerSize()) {
      reject(name, " has an outer stride of ", range.outerStride(), "; it must be contiguous");
    }
  }
}

template <class Range>
std::span<Element<Range>> writable(const char* name, Range& range) {
  check_contiguous(name, range);
  return {std::data(range), static_cast<std::size_t>(std::size(range))};
}

template <class Range>
std::span<const Element<const Range>> readable(const char* name, const Range& range) {
  return writable(name, range);
}

template <class Byte>
  requires(sizeof(Byte) == 1)
auto octets(std::span<Byte> bytes) {
  using Octet = std::conditional_t<std::is_const_v<Byte>, const std::uint8_t, std::uint8_t>;
  return std::span<Octet>{reinterpret_cast<Octet*>(bytes.data()), bytes.size()};
}

inline void check_same_size(const char* output, std::size_t size, const char* input,
                            std::size_t wanted) {
  if (size != wanted) {
    reject(output, " has size ", size, "; it must have the size of ", input, ", ", wanted);
  }
}

template <class Out, class In>
void check_apart(const char* output, std::span<Out> out, const char* input, std::span<In> in) {
  const auto out_begin = reinterpret_cast<std::uintptr_t>(out.data());
  const auto in_begin = reinterpret_cast<std::uintptr_t>(in.data());
  if (out_begin < in_begin + in.size_bytes() && in_begin < out_begin + out.size_bytes()) {
    reject(output, " overlaps ", input, "; they must be separate buffers");
  }
}

}  // namespace almq::detail
