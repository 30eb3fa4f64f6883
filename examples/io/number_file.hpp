// The one way in for samples, density tables and lists of levels.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "io/input.hpp"
#include "io/rows.hpp"

namespace io {

/// Reads rows of numbers from text or from a NumPy array, in constant memory. The content tells the
/// format, not the name. Every InputError names the file, and the line where there is one.
class NumberFile {
 public:
  /// `input` must outlive this.
  NumberFile(Input& input, const Request& request);

  /// The next row, gaps included, or null at the end. It lasts until the next call.
  const Row* next();
  /// The next row that has all its values.
  const Row* next_complete();

  /// "file: line 7", for a message about the last row.
  [[nodiscard]] std::string place() const;
  [[nodiscard]] std::string column_name() const { return reader_->column_name(); }
  /// How many rows `next_complete` has passed over.
  [[nodiscard]] std::uint64_t skipped() const { return skipped_; }
  /// What the user should know of how the file was read. Each note names the file.
  [[nodiscard]] std::vector<std::string> notes() const;

 private:
  std::string name_;
  std::unique_ptr<RowReader> reader_;
  Row row_;
  std::uint64_t skipped_ = 0;
  std::uint64_t first_skipped_ = 0;
};

}  // namespace io
