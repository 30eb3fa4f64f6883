// The kernels, and the choice between them. Each x86 kernel is compiled for its own instruction
// set whatever the consumer's flags, and the processor is asked at run time.
#pragma once

#include <bit>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <initializer_list>
#include <type_traits>
#include <utility>

#include <almq/detail/kernels/codec_portable.hpp>
#include <almq/detail/kernels/vector.hpp>

#ifdef __x86_64__
namespace almq::detail::avx2 {
#define ALMQ_TARGET __attribute__((target("avx2")))
inline constexpr std::size_t register_bytes = 32;
template <FloatOrDouble Real>
inline constexpr std::size_t table_entries = std::same_as<Real, float> ? 16 : 0;
namespace bucket_kernel = avx2;
#include <almq/detail/kernels/codec_simd.inc>
#undef ALMQ_TARGET
}  // namespace almq::detail::avx2

namespace almq::detail::avx512 {
#define ALMQ_TARGET __attribute__((target("avx512f,avx512bw,avx512dq,avx512vl")))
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

enum class Kernel { avx512, avx2, neon, portable };

inline bool available(Kernel kernel) {
#ifdef __x86_64__
  __builtin_cpu_init();  // a codebook may be made before main
  if (kernel == Kernel::avx2) return __builtin_cpu_supports("avx2");
  if (kernel == Kernel::avx512) {
    return __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512bw") &&
           __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl");
  }
#elif defined(__AARCH64EL__)
  if (kernel == Kernel::neon) return true;
#endif
  return kernel == Kernel::portable;
}

inline Kernel fastest_kernel() {
  for (const Kernel kernel : {Kernel::avx512, Kernel::avx2, Kernel::neon}) {
    if (available(kernel)) return kernel;
  }
  return Kernel::portable;
}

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
