#include "io/density_table.hpp"

#include <cmath>

#include "io/failure.hpp"
#include "io/limits.hpp"

namespace io {

DensityTable read_density_table(Input& input, const Dialect& dialect) {
  NumberFile file{input,
                  {.columns = {"", ""},
                   .dialect = dialect,
                   .usual_name = "x",
                   .advice = "a density table has two columns of numbers: x, then the density"}};
  const bool too_long = file.shape().axes.at(0) > max_table_points;  // An array says so at once.
  DensityTable table;
  while (const Row* row = file.next()) {
    const double x = row->values[0];
    const double density = row->values[1];
    if (std::isnan(x) || std::isnan(density)) continue;
    if (!table.xs.empty() && x <= table.xs.back()) {
      reject(file.place(), ": x is ", x, " after ", table.xs.back(),
             "; it must rise from row to row");
    }
    if (density < 0)
      reject(file.place(), ": the density is ", density, "; it must not be negative");
    if (table.xs.size() == max_table_points || too_long) {
      reject(file.place(), ": more points than the limit of ", max_table_points);
    }
    table.xs.push_back(x);
    table.densities.push_back(density);
  }
  if (table.xs.size() < 2) {
    reject(input.name(), ": has ", counted(table.xs.size(), "point"),
           "; a density table needs two or more");
  }
  table.account = file.account();
  return table;
}

}  // namespace io
