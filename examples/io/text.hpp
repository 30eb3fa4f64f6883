// From bytes to text and lines, in constant memory.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "io/input.hpp"

namespace io {

/// UTF-16 becomes UTF-8. Other bytes pass unchanged: digits and separators are the same in every
/// legacy code page, so only names need to be decoded, and `fold` does that.
class Text {
 public:
  /// Refuses a file that is not text.
  explicit Text(Input& input);

  /// The text that has arrived and has not been skipped. Empty only at the end.
  std::string_view peek();
  void skip(std::size_t count) { start_ += count; }

  /// The next line, without its LF, CR LF or CR. The view lasts until the next call.
  std::optional<std::string_view> next_line();
  /// The number of the line that `next_line` last gave, from 1.
  [[nodiscard]] std::uint64_t line_number() const { return line_number_; }
  /// Whether a whole line, or the end, arrives by the deadline.
  bool line_ready(Deadline deadline);

  /// The text from the next line on, as far as it has arrived. A zero byte follows it.
  std::string_view lines_at_hand();
  void skip_lines(std::uint64_t lines, std::size_t bytes) {
    line_number_ += lines;
    start_ += bytes;
  }

 private:
  enum class Encoding { bytes, utf16_little, utf16_big };

  bool decode_more();
  void append_utf16(std::string_view bytes);
  std::size_t line_end();

  Input* input_;
  Encoding encoding_ = Encoding::bytes;
  char32_t high_surrogate_ = 0;
  std::string text_;
  std::size_t start_ = 0;
  /// Where the next LF and the next CR are, or the size of `text_`. Each is sought only once.
  std::size_t next_lf_ = 0;
  std::size_t next_cr_ = 0;
  bool after_cr_ = false;
  std::uint64_t line_number_ = 0;
};

}  // namespace io
