// The program's reader of SPEC strings calls these two. The program's own versions need fast_float
// and libsndfile, which pip cannot supply.
#include <cmath>
#include <string>

#include "binding.hpp"
#include "io/density_table.hpp"
#include "io/failure.hpp"
#include "io/numbers.hpp"

std::optional<double> io::plain_number(std::string_view text) {
  const std::string digits(text);
  char* end = nullptr;
  const double number = PyOS_string_to_double(digits.c_str(), &end, nullptr);
  PyErr_Clear();
  if (digits.empty() || end != digits.c_str() + digits.size() || std::isnan(number)) return {};
  return number;
}

io::DensityTable io::read_density_table(Input& /*input*/, const Dialect& /*dialect*/) {
  reject("only the program reads files: load the table, and pass TabulatedDensity(x, heights)");
}
