// Whether the numbers in a first row could be names, as years and wavelengths are.
#pragma once

#include <span>

#include "io/block.hpp"

namespace io {

/// With a slight doubt the row is read as data and the user is warned; with a strong one, asked.
enum class Doubt { none, slight, strong };

/// `rows` are two or more. `headed` says that a row of words above them already names the columns.
Doubt doubt_first_row(const Block& block, std::span<const Record> rows, bool headed);

}  // namespace io
