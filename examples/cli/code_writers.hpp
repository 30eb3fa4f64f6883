// Where `apply` puts its results: text on standard output or in a file, or a NumPy array.
#pragma once

#include <cstddef>
#include <limits>
#include <memory>
#include <span>

#include "cli/arguments.hpp"
#include "io/number_file.hpp"

namespace cli {

class CodeWriter {
 public:
  /// The code of a missing value.
  static constexpr std::size_t gap = std::numeric_limits<std::size_t>::max();

  virtual ~CodeWriter() = default;
  /// Writes the code, or its level, for the next value of the file's current row.
  virtual void put(std::size_t code) = 0;
  /// Call it after the last value. Without it, no file is replaced.
  virtual void finish() = 0;
};

/// The writer that --output and --emit ask for. `levels` and `samples` must outlive it.
std::unique_ptr<CodeWriter> code_writer(const Arguments& arguments, std::span<const double> levels,
                                        const io::NumberFile& samples);

}  // namespace cli
