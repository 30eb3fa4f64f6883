// Quantizes a file of samples, row by row.
#pragma once

#include <vector>

#include <almq/core/mapping.hpp>

#include "cli/arguments.hpp"

namespace cli {

/// Prints one line for each row of the samples, and NaN for a gap.
void apply(const std::vector<double>& levels, almq::Mapping mapping, const Arguments& arguments);

}  // namespace cli
