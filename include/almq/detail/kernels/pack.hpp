// One SIMD register of doubles that reads like a double, so that a formula written once serves
// both. The width and the transcendental functions are Eigen's. Every lane takes the same
// instructions, so a value's result does not depend on its place in an array.
#pragma once

// g++ 12 reports Eigen's AVX-512 code for the deliberately undefined registers of the intrinsics.
#if defined(__GNUC__) && !defined(__clang__) && defined(__AVX512F__)
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#pragma GCC diagnostic ignored "-Wuninitialized"
#include <immintrin.h>
#pragma GCC diagnostic pop
#endif

#include <Eigen/Core>
#include <algorithm>
#include <array>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <limits>

namespace almq::detail {

class Pack {
  using Register = Eigen::internal::packet_traits<double>::type;

 public:
  static constexpr std::size_t size = Eigen::internal::packet_traits<double>::size;

  /// The lanes in which a comparison holds.
  struct Mask {
    decltype(Register{} < Register{}) lanes;
  };

  Pack() = default;
  Pack(double value) : lanes_(Eigen::internal::pset1<Register>(value)) {}

  static Pack load(const double* from) { return wrap(Eigen::internal::ploadu<Register>(from)); }
  void store(double* to) const { Eigen::internal::pstoreu(to, lanes_); }
  [[nodiscard]] double sum() const { return Eigen::internal::predux(lanes_); }
  [[nodiscard]] double largest() const { return Eigen::internal::predux_max(lanes_); }

  friend Pack operator+(Pack a, Pack b) { return wrap(a.lanes_ + b.lanes_); }
  friend Pack operator-(Pack a, Pack b) { return wrap(a.lanes_ - b.lanes_); }
  friend Pack operator*(Pack a, Pack b) { return wrap(a.lanes_ * b.lanes_); }
  friend Pack operator/(Pack a, Pack b) { return wrap(a.lanes_ / b.lanes_); }
  friend Pack operator-(Pack a) { return wrap(-a.lanes_); }
  friend Mask operator<(Pack a, Pack b) { return {a.lanes_ < b.lanes_}; }
  friend Mask operator<=(Pack a, Pack b) { return {a.lanes_ <= b.lanes_}; }
  friend Pack select(Mask mask, Pack a, Pack b) { return wrap(mask.lanes ? a.lanes_ : b.lanes_); }

  friend Pack abs(Pack a) { return wrap(Eigen::internal::pabs(a.lanes_)); }
  friend Pack max(Pack a, Pack b) { return select(a < b, b, a); }
  friend Pack sqrt(Pack a) { return wrap(Eigen::internal::psqrt(a.lanes_)); }

  /// Eigen's exp never reaches zero; this one flushes to it where subnormals begin.
  [[gnu::always_inline]] friend Pack exp(Pack a) {
    return select(a < -708.0, 0.0, wrap(Eigen::internal::pexp(max(a, -708.0).lanes_)));
  }

  /// Eigen's log takes every subnormal for the least normal number, so scale those up first.
  [[gnu::always_inline]] friend Pack log(Pack a) {
    const Mask tiny = a < std::numeric_limits<double>::min();
    const Pack scaled = wrap(Eigen::internal::plog((a * select(tiny, 0x1p64, 1.0)).lanes_));
    return scaled - select(tiny, 44.361419555836499803, 0.0);
  }

 private:
  static Pack wrap(Register lanes) {
    Pack pack;
    pack.lanes_ = lanes;
    return pack;
  }

  Register lanes_;
};

template <class T>
concept Lanes = std::same_as<T, double> || std::same_as<T, Pack>;

using std::abs, std::exp, std::log, std::sqrt;
inline double select(bool condition, double a, double b) { return condition ? a : b; }

/// out[i] = function(in[i]), a pack at a time. `out` may be `in`.
template <std::invocable<Pack> Function>
[[gnu::flatten]] void transform(const double* in, double* out, std::size_t count,
                                const Function& function) {
  for (std::size_t i = 0; i < count; i += Pack::size) {
    const std::size_t left = count - i;
    std::array<double, Pack::size> last;
    if (left < Pack::size) {
      for (std::size_t j = 0; j < Pack::size; ++j) last[j] = in[i + std::min(j, left - 1)];
    }
    function(Pack::load(left < Pack::size ? last.data() : in + i))
        .store(left < Pack::size ? last.data() : out + i);
    if (left < Pack::size) std::copy_n(last.data(), left, out + i);
  }
}

}  // namespace almq::detail
