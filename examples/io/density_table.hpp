// The points of a tabulated density: the file of `table:FILE`.
#pragma once

#include <vector>

#include "io/number_file.hpp"

namespace io {

struct DensityTable {
  /// At least two, strictly ascending.
  std::vector<double> xs;
  /// None is negative.
  std::vector<double> densities;
  Account account;
};

DensityTable read_density_table(Input& input, const Dialect& dialect);

}  // namespace io
