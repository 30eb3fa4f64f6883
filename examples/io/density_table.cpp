#include "io/density_table.hpp"

#include "io/failure.hpp"
#include "io/limits.hpp"
#include "io/number_file.hpp"

namespace io {

DensityTable read_density_table(Input& input, const Dialect& dialect) {
  NumberFile file{input,
                  {.columns = {"", ""},
                   .dialect = dialect,
                   .usual_name = "x",
                   .advice = "a density table has two columns of numbers: x, then the density"}};
  DensityTable table;
  while (const Row* row = file.next_complete()) {
    const double x = row->values[0];
    const double density = row->values[1];
    if (!table.xs.empty() && x <= table.xs.back()) {
      reject(file.place(), ": x is ", x, " after ", table.xs.back(),
             "; it must rise from row to row");
    }
    if (density < 0)
      reject(file.place(), ": the density is ", density, "; it must not be negative");
    if (table.xs.size() == max_table_points) {
      reject(file.place(), ": more points than the limit of ", max_table_points);
    }
    table.xs.push_back(x);
    table.densities.push_back(density);
  }
  if (table.xs.size() < 2) {
    reject(input.name(), ": has ", counted(table.xs.size(), "point"),
           "; a density table needs two or more");
  }
  table.notes = file.notes();
  return table;
}

}  // namespace io
