// Quantizes a file of samples, row by row.
#pragma once

#include <vector>

#include <almq/core/mapping.hpp>

#include "cli/arguments.hpp"

namespace cli {

/// Writes the level or the code of each sample, to standard output or to --output.
void apply(const std::vector<double>& levels, almq::Mapping mapping, const Arguments& arguments);

}  // namespace cli
