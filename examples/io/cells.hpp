// From lines to the cells of a row.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace io {

/// As delimiters: any run of spaces and tabs, and none at all.
inline constexpr char spaces = ' ';
inline constexpr char no_delimiter = '\n';

/// Splits a row by the quoting rules of CSV. A quote counts only at the start of a cell.
class Cells {
 public:
  explicit Cells(char delimiter) : delimiter_(delimiter) {}

  /// Starts a row with this line, or continues the row if it is `open`.
  void add_line(std::string_view line);
  /// Whether the last line ended inside quotes.
  [[nodiscard]] bool open() const { return open_; }
  /// Whether text follows a closing quote. That cell keeps the quote, so it is never a number.
  [[nodiscard]] bool stray_quote() const { return stray_quote_; }
  [[nodiscard]] std::size_t bytes() const { return text_.size() + ends_.size(); }

  [[nodiscard]] std::size_t size() const { return ends_.size(); }
  /// A cell without its quotes and the spaces round it.
  [[nodiscard]] std::string_view operator[](std::size_t index) const;

 private:
  [[nodiscard]] bool separates(char c) const;
  void take_quoted(std::string_view& line);

  char delimiter_;
  std::string text_;
  std::vector<std::size_t> ends_;
  bool open_ = false;
  bool stray_quote_ = false;
};

/// Whether a line is a comment, or the fence round a block copied from Markdown. A row whose first
/// cell merely starts with #, as in `#7,1.5` or `#N/A`, is not.
bool is_comment(std::string_view line, char delimiter);

}  // namespace io
