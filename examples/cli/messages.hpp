// What the program says on standard error.
#pragma once

#include <iostream>
#include <string>
#include <string_view>
#include <utility>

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

/// The library's messages name its options and rules as C++ does, and the user knows the flags.
inline std::string with_flag_names(std::string text) {
  for (const auto& [option, flag] :
       {std::pair<std::string_view, const char*>{"max_iterations", "--max-iterations"},
        {"multiple_of", "--multiple-of"},
        {"max_cost", "--max-cost"},
        {"LloydMax", "lloyd-max"},
        {"Envelope", "envelope"},
        {"LeastWaste", "least-waste"},
        {"EqualSteps", "equal-steps"},
        {"EntropyConstrained", "entropy-constrained"},
        {"from all the values as Samples", "without --stream"}}) {
    for (std::size_t at = text.find(option); at != text.npos; at = text.find(option))
      text.replace(at, option.size(), flag);
  }
  return text;
}

}  // namespace cli
