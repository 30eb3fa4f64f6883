// One reader for each format. The input must outlive its reader.
#pragma once

#include <memory>

#include "io/input.hpp"
#include "io/rows.hpp"
#include "io/text.hpp"

namespace io {

/// NumPy's .npy, format versions 1 to 3.
bool is_npy(Input& input);
std::unique_ptr<RowReader> read_npy(Input& input, const Request& request);

/// WAV audio. Each channel is a column, with full scale at 1.
bool is_wav(Input& input);
std::unique_ptr<RowReader> read_wav(Input& input, const Request& request);

/// A JSON array of numbers, or of equally long arrays of numbers.
bool is_json_array(Text& text);
std::unique_ptr<RowReader> read_json_array(Text text, const Request& request);

/// One number a line, CSV, TSV and their relatives.
std::unique_ptr<RowReader> read_text_table(Text text, const Request& request);

}  // namespace io
