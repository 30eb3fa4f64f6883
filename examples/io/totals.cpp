#include "io/totals.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "io/failure.hpp"
#include "io/unicode.hpp"

namespace io {
namespace {

/// What 1 in the last digit of a number is worth, or 0 if it has an exponent.
double last_digit_unit(std::string_view cell) {
  if (cell.find_first_of("eEdD") != cell.npos) return 0;
  cell = cell.substr(0, cell.find_last_of("0123456789") + 1);
  const std::size_t stop = cell.find_last_not_of("0123456789");
  if (stop == cell.npos || (cell[stop] != '.' && cell[stop] != ',')) return 1;
  return std::pow(0.1, static_cast<double>(cell.size() - stop - 1));
}

}  // namespace

bool is_total_label(std::string_view cell) {
  if (cell.size() < 3 || cell.size() > 12 || cell.front() < 'A') return false;
  static constexpr std::array<std::string_view, 10> labels{
      "total",  "totals",    "grand total", "sum",     "summe",
      "gesamt", "insgesamt", "mean",        "average", "subtotal"};
  if (cell.ends_with(':')) cell.remove_suffix(1);
  return std::ranges::any_of(labels, [&](std::string_view label) {
    return label.size() == cell.size() && (cell.front() | 0x20) == label.front() &&
           fold(cell) == label;
  });
}

bool Totals::skips(std::span<const std::string_view> cells, std::string_view text, double value,
                   std::uint64_t line) {
  // Once a label has marked a row of data, it is taken for a category.
  if (labelled_data_ == 0 && std::ranges::any_of(cells, is_total_label)) {
    const auto equals = [&](double x) {
      const double rounding = std::max(0.501 * last_digit_unit(text), 1e-3 * std::abs(x));
      return !keep_ && count_ > 1 && std::abs(value - x) <= rounding;
    };
    const bool total = equals(sum_) || (last_data_ > skipped_ && equals(sum_ - sum_at_skip_));
    if (total || equals(sum_ / std::max(count_, 1.0))) {
      if (!total) mean_ = line;
      sum_at_skip_ = sum_;
      skipped_ = line;
      unlabelled_sum_ = 0;
      return true;
    }
    labelled_data_ = line;
  }
  add(value, line);
  return false;
}

void Totals::note_unchecked(std::span<const std::string_view> cells, std::uint64_t line) {
  if (labelled_data_ == 0 && std::ranges::any_of(cells, is_total_label)) labelled_data_ = line;
}

std::vector<std::string> Totals::warnings() const {
  std::vector<std::string> all;
  const auto warn = [&](std::uint64_t line, const char* what) {
    if (line > 0) all.push_back(message("line ", line, ": ", what, "; --lines overrules that"));
  };
  warn(skipped_, "skipped as the total or mean of the rows above");
  warn(labelled_data_, "labelled like a total, but read as data");
  warn(unlabelled_sum_, "read as data, though it is the sum of the rows above");
  return all;
}

}  // namespace io
