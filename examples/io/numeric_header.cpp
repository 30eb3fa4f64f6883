#include "io/numeric_header.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <utility>

namespace io {
namespace {

/// The step between a row's numbers, or 0 unless there are several and it is constant.
double even_step(const Record& row) {
  std::vector<double> steps;
  const Cell* before = nullptr;
  for (const Cell& cell : row.cells) {
    if (cell.kind != Kind::number) continue;
    if (before != nullptr) steps.push_back(cell.number.value - before->number.value);
    before = &cell;
  }
  const bool even = std::ranges::adjacent_find(steps, std::not_equal_to{}) == steps.end();
  return even && !steps.empty() ? steps.front() : 0;
}

bool ascends(const Record& row) {
  double before = 0;
  return std::ranges::all_of(row.cells, [&](const Cell& cell) {
    return cell.kind != Kind::number ||
           cell.number.value > std::exchange(before, cell.number.value);
  });
}

bool every_number(const Record& row, const std::predicate<const Cell&> auto& holds) {
  return row.numbers > 0 && std::ranges::all_of(row.cells, [&](const Cell& cell) {
           return cell.kind != Kind::number || holds(cell);
         });
}

bool is_whole(const Cell& cell) {
  return cell.text.find_first_not_of("0123456789") == std::string::npos;
}
bool is_year(const Cell& cell) {
  return is_whole(cell) && cell.number.value >= 1800 && cell.number.value <= 2100;
}

/// How many numbers of the first row are unlike those below them, in each of two ways.
struct Contrast {
  /// Ten times the column's spread away from it.
  std::size_t far = 0;
  /// Over a column that has no whole number.
  std::size_t over_fractions = 0;
};

Contrast contrast(std::span<const Record> rows) {
  Contrast result;
  for (std::size_t i = 0; i < rows[0].extent; ++i) {
    if (rows[0][i].kind != Kind::number) continue;
    double least = HUGE_VAL;
    double greatest = -HUGE_VAL;
    bool whole = false;
    for (const Record& row : rows.subspan(1)) {
      if (i >= row.cells.size()) break;
      if (row[i].kind != Kind::number) continue;
      least = std::min(least, row[i].number.value);
      greatest = std::max(greatest, row[i].number.value);
      whole = whole || row[i].text.find_first_of(".,") == std::string::npos;
    }
    const double value = rows[0][i].number.value;
    const double spread = greatest - least;
    result.far += spread > 0 && std::max(least - value, value - greatest) > 10 * spread;
    result.over_fractions += spread >= 0 && !whole;
  }
  return result;
}

}  // namespace

Doubt doubt_first_row(const Block& block, std::span<const Record> rows, bool headed) {
  const Record& first = rows[0];
  if (first.numbers == 0) return Doubt::none;
  const double step = even_step(first);
  const bool series = step != 0 && step != even_step(rows[1]);
  const bool years =
      every_number(first, is_year) && std::ranges::none_of(rows.subspan(1), [](const Record& row) {
        return every_number(row, is_year);
      });
  const auto bracketed = [](const Cell& cell) { return cell.number.bracketed; };
  // Statistical tables number their columns (1), (2), (3).
  if (series && step == -1 && every_number(first, bracketed)) return Doubt::strong;
  if (years && series && std::abs(step) <= 10) return Doubt::strong;
  if (block.words_over_numbers(first) > 0) return headed ? Doubt::slight : Doubt::strong;
  if (headed) return Doubt::none;

  const auto [far, over_fractions] = contrast(rows);
  const bool whole = every_number(first, is_whole);
  const bool counts_up = series && whole && step == 1 && first.numbers > 2;
  // Wavelengths and the like: they rise along a labelled or long row, and each is unlike its
  // column.
  const bool axis = first.numbers > 1 && first.extent > 2 && rows.size() > 3 && ascends(first) &&
                    (far == first.numbers || (whole && over_fractions == first.numbers));
  if (counts_up || axis || (years && far > 0 && first.cells.size() > 1)) return Doubt::strong;
  const bool unlike = far > 0 || over_fractions == first.numbers || years;
  return (whole && unlike) || (series && first.numbers > 2) || (far == first.numbers && far > 1)
             ? Doubt::slight
             : Doubt::none;
}

}  // namespace io
