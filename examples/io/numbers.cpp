#include "io/numbers.hpp"

#include <fast_float/fast_float.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <string>

#include "io/failure.hpp"
#include "io/unicode.hpp"

namespace io {
namespace {

char symbol(Decimal mark) { return mark == Decimal::point ? '.' : ','; }
const char* name(Decimal mark) { return mark == Decimal::point ? "point" : "comma"; }
Decimal other(Decimal mark) { return mark == Decimal::point ? Decimal::comma : Decimal::point; }
bool holds(std::string_view cell, Decimal mark) { return cell.find(symbol(mark)) != cell.npos; }

/// The cell in ASCII, with _ for each space or apostrophe that may group thousands.
std::optional<std::string> ascii_form(std::string_view cell) {
  std::string text;
  while (!cell.empty()) {
    char32_t c = take_character(cell);
    if (c >= U'！' && c <= U'～') c -= U'！' - U'!';
    if (c == U'−') c = '-';
    if (c == '_') return std::nullopt;
    if (std::u32string_view{U" \u00A0\u2009\u202F'’"}.find(c) != std::u32string_view::npos) c = '_';
    if (c >= 0x80) return std::nullopt;
    text += static_cast<char>(c);
  }
  return text;
}

/// Whether a whole number is in groups of three, as 12_345 is.
bool well_grouped(std::string_view whole) {
  if (whole.starts_with('-') || whole.starts_with('+')) whole.remove_prefix(1);
  if (whole.size() % 4 == 0 || whole.starts_with('0')) return false;
  for (std::size_t i = 0; i < whole.size(); ++i) {
    const bool digit = whole[i] >= '0' && whole[i] <= '9';
    if ((whole.size() - i) % 4 == 0 ? whole[i] != '_' : !digit) return false;
  }
  return true;
}

std::optional<double> number_with(std::string_view cell, Decimal mark) {
  auto text = ascii_form(cell);
  if (!text || text->ends_with(',')) return std::nullopt;
  std::ranges::replace(*text, symbol(other(mark)), '_');
  std::ranges::replace(*text, symbol(mark), '.');
  if (const std::size_t last_group = text->rfind('_'); last_group != std::string::npos) {
    const std::string_view whole = std::string_view{*text}.substr(0, text->find('.'));
    if (last_group > whole.size() || !well_grouped(whole)) return std::nullopt;
    std::erase(*text, '_');
  }
  return plain_number(*text);
}

}  // namespace

std::optional<double> plain_number(std::string_view text) {
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  double value = 0;
  const char* const end = text.data() + text.size();
  // A number out of range comes back as zero or infinity, with or without an error by the version.
  const auto [stop, error] = fast_float::from_chars(std::to_address(text.begin()), end, value);
  if (error == std::errc::invalid_argument || stop != end || std::isnan(value)) return std::nullopt;
  return value;
}

bool is_number(std::string_view cell, std::optional<Decimal> mark) {
  if (mark) return number_with(cell, *mark).has_value();
  return plain_number(cell) || is_number(cell, Decimal::point) || is_number(cell, Decimal::comma);
}

std::optional<Decimal> proven_mark(std::string_view cell) {
  if (cell.find_first_of(".,") == cell.npos) return std::nullopt;
  const bool point = is_number(cell, Decimal::point);
  if (point == is_number(cell, Decimal::comma)) return std::nullopt;
  return point ? Decimal::point : Decimal::comma;
}

bool is_missing(std::string_view cell) {
  constexpr std::array<std::string_view, 11> spellings{
      "", "na", "n/a", "#n/a", "<na>", "nan", "-nan", "null", "none", "missing", "\\n"};
  return cell.size() < 8 && std::ranges::find(spellings, fold(cell)) != spellings.end();
}

bool is_spreadsheet_error(std::string_view cell) {
  const std::size_t end = cell.find_first_not_of("ABCDEFGHIJKLMNOPQRSTUVWXYZ/0", 1);
  const bool marked = end > 1 && end == cell.size() - 1 && (cell[end] == '!' || cell[end] == '?');
  return cell.starts_with('#') && (marked || cell == "#N/A" || cell == "#NV" || cell == "#N/D");
}

bool is_fault(std::string_view cell) {
  constexpr std::array<std::string_view, 14> words{
      "err", "error", "fail", "failed",   "fault",    "invalid", "bad",
      "ol",  "ovl",   "over", "overflow", "overload", "timeout", "offline"};
  return std::ranges::find(words, fold(cell)) != words.end();
}

double last_digit_unit(std::string_view cell) {
  const std::size_t stop = cell.find_last_not_of("0123456789");
  if (cell.find_first_of("eE") != cell.npos) return 0;
  if (stop == cell.npos || (cell[stop] != '.' && cell[stop] != ',')) return 1;
  return std::pow(0.1, static_cast<double>(cell.size() - stop - 1));
}

void NumberColumn::learn(std::string_view cell) {
  const auto proven = proven_mark(cell);
  if (!proven) return;
  if (!mark_) mark_ = proven;
  if (mark_ == proven && holds(cell, other(*proven))) grouped_ = true;
}

double NumberColumn::read(std::string_view cell) {
  if (mark_ == Decimal::point || !holds(cell, Decimal::point)) {
    const auto value = plain_number(cell);
    if (value && std::isfinite(*value)) return *value;
  }
  if (is_missing(cell)) return std::numeric_limits<double>::quiet_NaN();
  const double value = read_any_notation(cell);
  if (std::isinf(value)) {
    reject(excerpt(cell), " is not a finite number; leave the cell empty to skip it");
  }
  return value;
}

double NumberColumn::read_any_notation(std::string_view cell) {
  const auto with_point = number_with(cell, Decimal::point);
  const auto with_comma = number_with(cell, Decimal::comma);
  if (with_point && with_comma) {
    if (*with_point == *with_comma) return *with_point;
    const Decimal written =
        std::abs(*with_point) < std::abs(*with_comma) ? Decimal::point : Decimal::comma;
    if (!mark_ && presumed_ == written) mark_ = written;
    if (mark_ != written && !grouped_) {
      reject(excerpt(cell), " could be ", *with_point, " or ", *with_comma,
             "; say which with --decimal point or --decimal comma");
    }
    return mark_ == Decimal::point ? *with_point : *with_comma;
  }
  const auto value = with_point ? with_point : with_comma;
  if (!value)
    reject(excerpt(cell), " is not a number; correct it, or leave the cell empty to skip it");
  const Decimal needed = with_point ? Decimal::point : Decimal::comma;
  if (mark_ == other(needed)) {
    reject(excerpt(cell), " needs a decimal ", name(needed), ", but this column has a decimal ",
           name(other(needed)), "; write all its numbers one way");
  }
  mark_ = needed;
  if (holds(cell, other(needed))) grouped_ = true;
  return *value;
}

}  // namespace io
