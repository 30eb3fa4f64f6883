// Which rows of a text table are data, and which of its columns are wanted.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "io/preview.hpp"

namespace io {

struct Column {
  std::size_t index;
  /// The header's name for it, if there is one.
  std::string name;
  NumberColumn numbers;
};

struct Layout {
  char delimiter = ',';
  /// Every line from this one on is data, a comment or empty.
  std::uint64_t first_line = 1;
  /// A row has from `least_cells` to `most_cells` cells, and those after `named_cells` are empty.
  std::size_t least_cells = 1;
  std::size_t named_cells = 1;
  std::size_t most_cells = 1;
  std::vector<Column> columns;
  std::vector<std::string> notes;
};

Layout find_layout(const Preview& preview, const Request& request);

}  // namespace io
