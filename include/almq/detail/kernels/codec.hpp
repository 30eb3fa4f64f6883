// The codec's kernels, one for each instruction set of dispatch.hpp.
#pragma once

#include <bit>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <type_traits>
#include <utility>

#include <almq/detail/kernels/codec_portable.hpp>
#include <almq/detail/kernels/dispatch.hpp>
#include <almq/detail/kernels/vector.hpp>

#ifdef __x86_64__
namespace almq::detail::avx2 {
#define ALMQ_TARGET ALMQ_TARGET_AVX2
inline constexpr std::size_t register_bytes = 32;
template <FloatOrDouble Real>
inline constexpr std::size_t table_entries = std::same_as<Real, float> ? 16 : 0;
namespace bucket_kernel = avx2;
#include <almq/detail/kernels/codec_simd.inc>
#undef ALMQ_TARGET
}  // namespace almq::detail::avx2

namespace almq::detail::avx512 {
#define ALMQ_TARGET ALMQ_TARGET_AVX512
inline constexpr std::size_t register_bytes = 64;
template <FloatOrDouble Real>
inline constexpr std::size_t table_entries = 256 / sizeof(Real);
#ifdef __clang__  // It makes the loads from buckets twice as slow when it may use AVX-512.
namespace bucket_kernel = avx2;
#else
namespace bucket_kernel = avx512;
#endif
#include <almq/detail/kernels/codec_simd.inc>
#undef ALMQ_TARGET
}  // namespace almq::detail::avx512
#elif defined(__AARCH64EL__)
#include <arm_neon.h>

namespace almq::detail::neon {
#define ALMQ_TARGET
inline constexpr std::size_t register_bytes = 16;
template <FloatOrDouble Real>
inline constexpr std::size_t table_entries = std::same_as<Real, float> ? 16 : 0;
namespace bucket_kernel = neon;
#include <almq/detail/kernels/codec_simd.inc>
#undef ALMQ_TARGET
}  // namespace almq::detail::neon
#endif

namespace almq::detail {

/// Both take a multiple of `kernel_block` values.
template <FloatOrDouble Real, CodeType Code>
struct KernelCalls {
  std::size_t (*encode)(const CodeTables<Real>&, const Real*, Code*, std::size_t);
  void (*decode)(const CodeTables<Real>&, const Code*, Real*, std::size_t);
};

template <FloatOrDouble Real, CodeType Code>
KernelCalls<Real, Code> calls_of([[maybe_unused]] Kernel kernel) {
#ifdef __x86_64__
  if (kernel == Kernel::avx512) return {avx512::encode<Real, Code>, avx512::decode<Real, Code>};
  if (kernel == Kernel::avx2) return {avx2::encode<Real, Code>, avx2::decode<Real, Code>};
#elif defined(__AARCH64EL__)
  if (kernel == Kernel::neon) return {neon::encode<Real, Code>, neon::decode<Real, Code>};
#endif
  return {portable::encode<Real, Code>, portable::decode<Real, Code>};
}

}  // namespace almq::detail
