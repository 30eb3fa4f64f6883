// Levels from a codebook file or from a plain list.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "io/number_file.hpp"

namespace io {

inline constexpr const char* codebook_format = "almq-codebook";
inline constexpr int codebook_version = 1;

struct CodebookFile {
  /// At least one; finite and strictly ascending.
  std::vector<double> levels;
  /// A plain list names no rule.
  std::optional<std::string> rule;
  Account account;
};

/// Reads almq's JSON, a JSON array, or anything that NumberFile reads: one column, one row, or a
/// table with a column named "level".
CodebookFile read_codebook(Input& input, std::optional<Decimal> decimal = std::nullopt);

}  // namespace io
