// The points of a tabulated density: the file of `table:FILE`.
#pragma once

#include <string>
#include <vector>

#include "io/input.hpp"
#include "io/rows.hpp"

namespace io {

struct DensityTable {
  /// At least two, strictly ascending.
  std::vector<double> xs;
  /// None is negative.
  std::vector<double> densities;
  std::vector<std::string> notes;
};

DensityTable read_density_table(Input& input, const Dialect& dialect);

}  // namespace io
