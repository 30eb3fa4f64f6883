// What the readers refuse at once. docs/file-formats.md states the same numbers.
#pragma once

#include <cstddef>
#include <cstdint>

namespace io {

/// One line, or one row whose quoted cells hold line breaks.
inline constexpr std::size_t max_line_bytes = std::size_t{1} << 20;

/// A table's layout is worked out from its start: this many lines or bytes, whichever ends first.
inline constexpr std::size_t preview_lines = 1000;
inline constexpr std::size_t preview_bytes = std::size_t{2} << 20;

inline constexpr std::size_t max_npy_header_bytes = std::size_t{1} << 16;
inline constexpr std::uint64_t max_npy_values = std::uint64_t{1} << 48;

inline constexpr std::size_t max_codebook_bytes = std::size_t{1} << 29;
inline constexpr int max_json_depth = 32;
inline constexpr std::size_t max_table_points = std::size_t{1} << 24;

}  // namespace io
