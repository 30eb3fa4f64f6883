// From a cell to a number, in the notations that people and spreadsheets write.
#pragma once

#include <optional>
#include <string_view>

namespace io {

enum class Decimal { point, comma };

/// A number with an optional sign, a decimal point and an exponent. It may be infinite, never NaN.
std::optional<double> plain_number(std::string_view text);

/// Whether a cell is a number with this decimal mark, or with either if there is none.
bool is_number(std::string_view cell, std::optional<Decimal> mark = std::nullopt);

/// The decimal mark that a cell proves. "1,5" proves the comma; "15" and "1,500" prove nothing.
std::optional<Decimal> proven_mark(std::string_view cell);

/// An empty cell, or NA in one of its spellings.
bool is_missing(std::string_view cell);

/// #DIV/0!, #N/A and their kind.
bool is_spreadsheet_error(std::string_view cell);

/// ERR, overflow and the other words that an instrument logs in place of a reading.
bool is_fault(std::string_view cell);

/// What 1 in the last digit of a number is worth, or 0 if it has an exponent.
double last_digit_unit(std::string_view cell);

/// Reads the cells of one column, and holds them all to one decimal mark.
///
/// "1,500" is one and a half or fifteen hundred. It is a fraction if the comma is the column's
/// decimal mark, and a whole number only if the user or a cell such as "1,234.5" says so.
class NumberColumn {
 public:
  /// `stated` comes from the user. `presumed` serves while the column itself proves nothing.
  NumberColumn(std::optional<Decimal> stated, std::optional<Decimal> presumed)
      : mark_(stated), presumed_(presumed), grouped_(stated.has_value()) {}

  /// Takes note of what a cell proves, before it is read.
  void learn(std::string_view cell);
  /// A finite number, or NaN for a missing one. Anything else throws an InputError.
  double read(std::string_view cell);

 private:
  double read_any_notation(std::string_view cell);

  std::optional<Decimal> mark_;
  std::optional<Decimal> presumed_;
  bool grouped_;
};

}  // namespace io
