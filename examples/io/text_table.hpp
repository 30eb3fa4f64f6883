// Rows of numbers from text: one number a line, CSV, TSV and their relatives.
#pragma once

#include <memory>

#include "io/input.hpp"
#include "io/rows.hpp"

namespace io {

/// `input` must outlive the reader.
std::unique_ptr<RowReader> read_text_table(Input& input, const Request& request);

}  // namespace io
