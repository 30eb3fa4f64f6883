// Messages that say where in which file the trouble is.
#pragma once

#include <concepts>
#include <cstdint>
#include <string_view>

#include <almq/core/errors.hpp>

namespace io {

using almq::detail::message;
using almq::detail::reject;

template <class Part>
concept MessagePart = requires(const Part& part) { message(part); };

template <MessagePart... Parts>
[[noreturn]] void reject_line(std::uint64_t line, const Parts&... parts) {
  reject("line ", line, ": ", parts...);
}

/// Calls `action`, and puts `place` before the message of any InputError from it.
template <std::invocable Action>
decltype(auto) at_place(std::string_view place, const Action& action) {
  try {
    return action();
  } catch (const almq::InputError& error) {
    reject(place, ": ", error.what());
  }
}

/// "1 row", "2 rows".
inline std::string counted(std::uint64_t count, std::string_view noun) {
  return message(count, " ", noun, count == 1 ? "" : "s");
}

}  // namespace io
