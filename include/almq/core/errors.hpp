#pragma once

#include <almq/detail/support/language.hpp>

#include <charconv>
#include <concepts>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <initializer_list>
#include <stdexcept>
#include <string>
#include <string_view>

namespace almq {

// libc++ matches an exception by the address of its type, so a shared library that hides its
// symbols must still export these two.

/// A bad argument. The message names the argument, its value and the rule it breaks.
class __attribute__((visibility("default"))) InputError : public std::invalid_argument {
 public:
  using std::invalid_argument::invalid_argument;
};

/// A design that missed its tolerance.
class __attribute__((visibility("default"))) ConvergenceError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

namespace detail {

/// A string or a number in a message. One type for both keeps messages cheap to compile.
class Part {
 public:
  Part(const char* text) : text_(text) {}
  Part(std::string_view text) : text_(text) {}
  Part(const std::string& text) : text_(text) {}
  Part(float number) : kind_(Kind::single), real_(number) {}
  Part(double number) : kind_(Kind::real), real_(number) {}
  template <std::integral Whole>
  Part(Whole number)
      : kind_(std::is_signed_v<Whole> ? Kind::signed_whole : Kind::whole),
        whole_(static_cast<std::uint64_t>(number)) {}

  /// Numbers take their shortest form that reads back exactly, whatever the locale.
  void append_to(std::string& text) const {
    char digits[32];
    char* end = digits + sizeof digits;
    switch (kind_) {
      case Kind::text:
        text += text_;
        return;
      case Kind::single:
        end = std::to_chars(digits, end, static_cast<float>(real_)).ptr;
        break;
      case Kind::real:
        end = std::to_chars(digits, end, real_).ptr;
        break;
      case Kind::signed_whole:
        text += std::to_string(static_cast<std::int64_t>(whole_));
        return;
      case Kind::whole:
        text += std::to_string(whole_);
        return;
    }
    text.append(digits, static_cast<std::size_t>(end - digits));
  }

 private:
  enum class Kind { text, single, real, signed_whole, whole };

  Kind kind_ = Kind::text;
  union {
    std::string_view text_;
    double real_;
    std::uint64_t whole_;
  };
};

[[gnu::noinline]] inline std::string join(std::initializer_list<Part> parts) {
  std::string text;
  for (const Part& part : parts) part.append_to(text);
  return text;
}

/// Under -fno-exceptions it prints the message and aborts.
[[noreturn, gnu::cold, gnu::noinline]] inline void throw_input_error(
    std::initializer_list<Part> parts) {
#ifdef __cpp_exceptions
  throw InputError(join(parts));
#else
  std::fprintf(stderr, "almq: %s\n", join(parts).c_str());
  std::abort();
#endif
}

/// Joins strings and numbers.
template <std::convertible_to<Part>... Parts>
std::string message(const Parts&... parts) {
  return join({parts...});
}

/// Throws an InputError made of strings and numbers. Taken by value, literals of all lengths
/// share one instantiation.
template <std::convertible_to<Part>... Parts>
// NOLINTNEXTLINE(performance-unnecessary-value-param)
[[noreturn, gnu::cold]] void reject(Parts... parts) {
  throw_input_error({parts...});
}

}  // namespace detail
}  // namespace almq
