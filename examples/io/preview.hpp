// The start of a text file as a table, and the delimiter that makes it one.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "io/rows.hpp"

namespace io {

struct Record {
  std::uint64_t line = 0;
  std::uint64_t last_line = 0;
  std::vector<std::string> cells;
  /// How many cells are numbers.
  std::size_t numbers = 0;

  /// The count of cells up to the last that is not empty.
  [[nodiscard]] std::size_t extent() const;
  /// Empty beyond the last cell.
  [[nodiscard]] std::string_view cell(std::size_t index) const;
};

struct Preview {
  char delimiter = ',';
  /// The rows that are neither comments nor empty.
  std::vector<Record> records;
  /// The commonest count of cells among the rows that hold numbers.
  std::size_t width = 1;
  /// The greatest extent among those rows.
  std::size_t extent = 1;
  /// The first of those rows, or `records.size()`.
  std::size_t first_numeric = 0;
  /// The last comment above that row, without its #. NumPy writes its header so.
  std::optional<Record> comment;

  [[nodiscard]] std::span<const Record> body() const {
    return std::span{records}.subspan(first_numeric);
  }
  /// Whether a row has a cell for each column.
  [[nodiscard]] bool spans(const Record& record) const {
    return record.cells.size() == width || record.extent() == extent;
  }
};

/// Splits the lines, the first of which has the number `first_line`, at the delimiter that the
/// request states or else at the one that gives rows of equal length with numbers in them.
Preview split_preview(std::span<const std::string> lines, std::uint64_t first_line,
                      const Request& request);

}  // namespace io
