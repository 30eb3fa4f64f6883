// What the program says on standard error.
#pragma once

#include <iostream>
#include <string>
#include <string_view>

#include "io/number_file.hpp"
#include "io/unicode.hpp"

namespace cli {

inline void tell(std::string_view message) {
  std::cerr << "almq: " + io::printable(message) + "\n";
}

/// Says what was read from a file. Warnings are shown even with --quiet.
inline void tell(const io::Account& account, bool quiet) {
  if (!quiet && !account.summary.empty()) tell(account.summary);
  for (const std::string& warning : account.warnings) tell(warning);
}

}  // namespace cli
