// Runs the library for a rule, a solver and a source that are chosen at run time.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "cli/arguments.hpp"
#include "cli/results.hpp"
#include "cli/source.hpp"

namespace cli {

inline constexpr const char* default_rule = "lloyd-max";

/// Each of the paper's rules comes just before the exact rule that it approximates.
std::vector<std::string> rule_names();

almq::Mapping mapping_of(std::string_view rule);

Design design(const Source& source, std::string_view rule, const DesignArguments& arguments);

Scored score(const Source& source, std::string_view rule, const std::vector<double>& levels);

}  // namespace cli
