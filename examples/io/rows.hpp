// What the text and NumPy readers have in common.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "io/numbers.hpp"

namespace io {

/// What the user says of a text file. Whatever is left out is worked out from the file.
struct Dialect {
  std::optional<char> delimiter{};
  std::optional<Decimal> decimal{};
  /// The line that names the columns, or 0 if none does.
  std::optional<std::uint64_t> header_line{};
};

struct Request {
  /// Names, or positions from 1. Those left empty are the file's remaining columns of numbers,
  /// which must then be exactly as many.
  std::vector<std::string> columns{""};
  Dialect dialect{};
  /// The name that the first column goes by if it is left empty and the header has that name.
  std::string usual_name{};
  /// Whether a file of a single row is a list, to be read whole.
  bool row_as_list = false;
  /// What to tell the user when the columns cannot be worked out.
  std::string advice = "choose with --column NAME or --column NUMBER";
};

struct Row {
  /// One for each column. NaN stands for a missing value; no value is infinite.
  std::vector<double> values;
  /// The line of a text file or the row of an array, from 1.
  std::uint64_t number = 0;
  /// Whether the row has nothing in any cell.
  bool blank = false;
};

class RowReader {
 public:
  virtual ~RowReader() = default;

  /// False at the end.
  virtual bool read(Row& row) = 0;
  /// What a row's `number` counts.
  [[nodiscard]] virtual const char* unit() const = 0;
  /// The header's name for the first column read, or else nothing.
  [[nodiscard]] virtual std::string column_name() const { return {}; }
  /// What was passed over or taken for granted so far, for the user to check.
  [[nodiscard]] virtual std::vector<std::string> notes() const { return {}; }
};

/// The index from 0 of a column that is given as a position from 1 to `width`.
inline std::optional<std::size_t> column_position(std::string_view column, std::size_t width) {
  if (column.find_first_not_of("0123456789") != column.npos) return std::nullopt;
  const double position = plain_number(column).value_or(0);
  if (position < 1 || position > static_cast<double>(width)) return std::nullopt;
  return static_cast<std::size_t>(position) - 1;
}

}  // namespace io
