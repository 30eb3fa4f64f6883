#include "io/labels.hpp"

#include <algorithm>
#include <cctype>
#include <cmath>
#include <string>

#include <almq/core/interval.hpp>

#include "io/failure.hpp"
#include "io/unicode.hpp"

namespace io {
namespace {

bool is_digit(char c) { return c >= '0' && c <= '9'; }

/// Whether the last cells of a row count up by one, as years and default column labels do.
bool counts_up(const Record& record) {
  const auto& cells = record.cells;
  if (record.numbers < 3 || record.numbers + 1 < cells.size()) return false;
  for (std::size_t i = cells.size() - record.numbers + 1; i < cells.size(); ++i) {
    const auto before = plain_number(cells[i - 1]);
    if (!before || cells[i] != message(*before + 1)) return false;
  }
  return true;
}

/// Whether a word stands over a column of numbers, dates or times.
bool word_over_digits(std::span<const Record> rows, std::size_t column) {
  const auto digits = [&](const Record& row) {
    return !is_label(row.cell(column)) && std::ranges::any_of(row.cell(column), is_digit);
  };
  const auto label = [&](const Record& row) { return is_label(row.cell(column)); };
  return label(rows[0]) && digits(rows[1]) && std::ranges::none_of(rows.subspan(1), label);
}

/// Whether `value` lies ten times their spread away from the numbers in a column.
bool stands_out(double value, std::span<const Record> rows, std::size_t column) {
  almq::Interval range{almq::infinity, -almq::infinity};
  for (const Record& row : rows) {
    std::string cell{row.cell(column)};
    std::ranges::replace(cell, ',', '.');
    if (const auto x = plain_number(cell)) range = {std::min(range.lo, *x), std::max(range.hi, *x)};
  }
  return range.width() > 0 && std::max(range.lo - value, value - range.hi) > 10 * range.width();
}

}  // namespace

bool mentions_number(std::string_view cell) {
  bool in_word = false;
  for (const char c : cell) {
    if (is_digit(c) && !in_word) return true;
    in_word = c != ' ' && (in_word || std::isalpha(static_cast<unsigned char>(c)) != 0);
  }
  return false;
}

bool is_label(std::string_view cell) {
  const std::size_t start = cell.find_first_not_of("+-.,(<>~$ ");
  return !is_missing(cell) && !is_spreadsheet_error(cell) && !is_number(cell) &&
         (start == cell.npos || !is_digit(cell[start]));
}

std::vector<std::size_t> cells_named(const Record& record, std::string_view name) {
  std::vector<std::size_t> exact;
  std::vector<std::size_t> folded;
  const std::string key = fold(name);
  for (std::size_t i = 0; i < record.cells.size(); ++i) {
    const std::string_view cell = record.cells[i];
    if (cell == name) exact.push_back(i);
    if (fold(cell) == key || (cell.starts_with('#') && fold(cell.substr(1)) == key)) {
      folded.push_back(i);
    }
  }
  return exact.empty() ? folded : exact;
}

bool is_default_header(const Record& record) {
  for (std::size_t i = 1; i < record.cells.size(); ++i) {
    if (record.cells[i] != message(i - 1)) return false;
  }
  return record.cell(0).empty();
}

Doubt doubt_first_row(std::span<const Record> rows) {
  if (rows.size() < 2) return Doubt::none;
  const auto& cells = rows[0].cells;
  if (counts_up(rows[0]) && !counts_up(rows[1])) return Doubt::strong;
  std::size_t whole = 0;
  std::size_t years = 0;
  bool outlier = false;
  for (std::size_t i = 0; i < cells.size(); ++i) {
    if (word_over_digits(rows, i)) return Doubt::strong;
    if (cells[i].empty() || !std::ranges::all_of(cells[i], is_digit)) continue;
    const double value = plain_number(cells[i]).value_or(0);
    ++whole;
    years += value >= 1800 && value <= 2100;
    outlier = outlier || stands_out(value, rows.subspan(1), i);
  }
  if (!outlier || whole < rows[0].numbers) return Doubt::none;
  return years == whole && cells.size() > 1 ? Doubt::strong : Doubt::slight;
}

}  // namespace io
