// The signs that a cell or a row names the columns, and is not data.
#pragma once

#include <cstddef>
#include <span>
#include <string_view>
#include <vector>

#include "io/preview.hpp"

namespace io {

/// Whether a number stands free in a cell, as in "about 12" and not in "CO2" or "m s^-1".
bool mentions_number(std::string_view cell);

/// Whether a cell could be a name or a unit, and not a value that is missing or damaged.
bool is_label(std::string_view cell);

/// The cells with this name. An exact match hides those that only fold to it.
std::vector<std::size_t> cells_named(const Record& record, std::string_view name);

/// ",0,1": pandas, for an index and columns without names.
bool is_default_header(const Record& record);

enum class Doubt { none, slight, strong };

/// Whether the numbers in the first of these rows could be names, as years and wavelengths are.
Doubt doubt_first_row(std::span<const Record> rows);

}  // namespace io
