#include "io/rows.hpp"

#include <algorithm>
#include <numeric>

#include "io/failure.hpp"
#include "io/unicode.hpp"

namespace io {

std::optional<std::size_t> column_position(std::string_view column, std::size_t width) {
  if (!all_digits(column)) return std::nullopt;
  const double position = plain_number(column).value_or(0);
  if (position < 1 || position > static_cast<double>(width)) return std::nullopt;
  return static_cast<std::size_t>(position) - 1;
}

bool Request::is_name(const std::string& column, std::size_t width) const {
  return !column.empty() && by != ColumnBy::position &&
         (by == ColumnBy::name || !column_position(column, width));
}

std::vector<std::size_t> numbered_columns(const Request& request, std::size_t width) {
  if (!request.dialect.lines.empty()) reject("--lines is for tables of text; leave it out");
  std::vector<std::size_t> indices(request.all ? width : 0);
  std::iota(indices.begin(), indices.end(), 0);
  if (request.all) return indices;
  for (const std::string& column : request.columns) {
    const auto position = column_position(column, width);
    if (!column.empty() && !position) {
      reject("there is no column ", excerpt(column),
             "; its columns are numbered, so give --column with a number from 1 to ", width);
    }
    if (column.empty() && width != request.columns.size()) {
      reject("it has ", counted(width, "column"), "; ", request.advice);
    }
    if (position && std::ranges::count(indices, *position) > 0) {
      reject("column ", column, " is asked for twice");
    }
    indices.push_back(position.value_or(width));
  }
  std::size_t unused = 0;
  for (std::size_t& index : indices) {
    while (std::ranges::count(indices, unused) > 0) ++unused;
    if (index == width) index = unused;
  }
  return indices;
}

}  // namespace io
