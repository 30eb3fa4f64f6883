// Rows of numbers from a NumPy .npy file, format versions 1 to 3.
#pragma once

#include <memory>

#include "io/input.hpp"
#include "io/rows.hpp"

namespace io {

bool is_npy(Input& input);

/// `input` must outlive the reader.
std::unique_ptr<RowReader> read_npy(Input& input, const Request& request);

}  // namespace io
