// Audio code, and any program linked with -ffast-math, tells the processor to treat subnormal
// numbers as zero. That would move values across the thresholds next to zero.
#pragma once

#include <cstdint>

namespace almq::detail {

/// While it lives, this thread's arithmetic keeps subnormal numbers and rounds to nearest. The
/// compiler keeps memory accesses inside that time; pass other inputs and results through `opaque`.
class StandardArithmetic {
 public:
  StandardArithmetic() : callers_(read()) {
    if ((callers_ & unusual) != 0) write(callers_ & ~unusual);
    asm volatile("" ::: "memory");
  }
  ~StandardArithmetic() {
    if ((callers_ & unusual) != 0) write(callers_);
  }
  StandardArithmetic(const StandardArithmetic&) = delete;
  StandardArithmetic& operator=(const StandardArithmetic&) = delete;

 private:
#ifdef __SSE__
  using Mode = std::uint32_t;
  /// In MXCSR: flush to zero, the direction of rounding, and denormals are zero.
  static constexpr Mode unusual = 0xE040;
  static Mode read() {
    Mode mode = 0;
    asm volatile("stmxcsr %0" : "=m"(mode));
    return mode;
  }
  static void write(Mode mode) { asm volatile("ldmxcsr %0" : : "m"(mode) : "memory"); }
#elif defined(__aarch64__)
  using Mode = std::uint64_t;
  /// In FPCR: flush to zero, the direction of rounding, and both flushes for inputs and float16.
  static constexpr Mode unusual = 0x1C80001;
  static Mode read() {
    Mode mode = 0;
    asm volatile("mrs %0, fpcr" : "=r"(mode));
    return mode;
  }
  static void write(Mode mode) { asm volatile("msr fpcr, %0" : : "r"(mode) : "memory"); }
#else
  using Mode = std::uint32_t;
  static constexpr Mode unusual = 0;
  static Mode read() { return 0; }
  static void write(Mode) {}
#endif

  Mode callers_;
};

}  // namespace almq::detail
