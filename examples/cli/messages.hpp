// What the program says on standard error.
#pragma once

#include <iostream>
#include <span>
#include <string>
#include <string_view>

#include "io/unicode.hpp"

namespace cli {

inline void tell(std::string_view message) {
  std::cerr << "almq: " + io::printable(message) + "\n";
}

inline void tell_each(std::span<const std::string> messages) {
  for (const std::string& message : messages) tell(message);
}

}  // namespace cli
