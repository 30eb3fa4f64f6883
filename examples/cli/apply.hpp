// Quantizes a file of samples, row by row.
#pragma once

#include "cli/arguments.hpp"
#include "cli/book.hpp"

namespace cli {

/// Writes the level or the code of each sample, to standard output or to --output.
void apply(const Book& levels, const Arguments& arguments);

}  // namespace cli
