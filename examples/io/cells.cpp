#include "io/cells.hpp"

#include "io/numbers.hpp"
#include "io/unicode.hpp"

namespace io {

bool Cells::separates(char c) const {
  return c == delimiter_ || (delimiter_ == spaces && c == '\t');
}

void Cells::add_line(std::string_view line) {
  if (open_) {
    text_ += '\n';
  } else {
    text_.clear();
    ends_.clear();
    stray_quote_ = false;
  }
  if (delimiter_ == spaces) line = trim(line);
  for (;; line.remove_prefix(1)) {
    if (!open_) {
      while (line.starts_with(' ') || (line.starts_with('\t') && delimiter_ != '\t')) {
        line.remove_prefix(1);
      }
      open_ = line.starts_with('"');
      if (open_) line.remove_prefix(1);
    }
    const bool quoted = open_;
    if (quoted) take_quoted(line);
    if (open_) return;

    std::size_t size = 0;
    while (size < line.size() && !separates(line[size])) ++size;
    if (quoted && !trim(line.substr(0, size)).empty()) {
      stray_quote_ = true;
      text_ += '"';
    }
    text_ += line.substr(0, size);
    ends_.push_back(text_.size());
    line.remove_prefix(size);
    if (line.empty()) return;
  }
}

void Cells::take_quoted(std::string_view& line) {
  while (open_ && !line.empty()) {
    const bool doubled = line.starts_with("\"\"");
    open_ = doubled || line.front() != '"';
    if (open_) text_ += line.front();
    line.remove_prefix(doubled ? 2 : 1);
  }
}

std::string_view Cells::operator[](std::size_t index) const {
  const std::size_t start = index == 0 ? 0 : ends_[index - 1];
  return trim(std::string_view{text_}.substr(start, ends_[index] - start));
}

bool is_comment(std::string_view line, char delimiter) {
  while (line.starts_with(' ')) line.remove_prefix(1);
  if (!line.starts_with('#')) return line.starts_with("```");
  const std::size_t end = line.find(delimiter);
  if (is_spreadsheet_error(trim(line.substr(0, end)))) return false;
  return line.starts_with("# ") || delimiter == spaces || end == std::string_view::npos;
}

}  // namespace io
