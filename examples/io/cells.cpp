#include "io/cells.hpp"

#include <algorithm>

#include "io/numbers.hpp"
#include "io/unicode.hpp"

namespace io {

bool Cells::split(std::string_view line, bool starts_in_quotes) {
  cells_.clear();
  stray_quote_ = false;
  if (delimiter_ == spaces) line = trim(line);
  const char delimiter = delimiter_;
  const char* const end = std::to_address(line.end());
  for (const char* at = std::to_address(line.begin());; ++at, starts_in_quotes = false) {
    while (at != end && (*at == ' ' || (*at == '\t' && delimiter != '\t'))) ++at;
    const char* const first = at;
    const char* closing = nullptr;
    if (starts_in_quotes || (at != end && *at == '"')) {
      at = std::find(starts_in_quotes ? at : at + 1, end, '"');
      while (end - at > 1 && at[1] == '"') at = std::find(at + 2, end, '"');
      if (at == end) return false;
      closing = at;
    }
    if (delimiter == spaces) {
      while (at != end && *at != ' ' && *at != '\t') ++at;
    } else {
      const std::string_view rest{at, end};
      at += std::min(rest.find(delimiter), rest.size());
    }
    // With text after its closing quote a cell keeps its quotes, so it is never a number.
    const bool quoted = closing != nullptr && trim({closing + 1, at}).empty();
    stray_quote_ = stray_quote_ || (closing != nullptr && !quoted);
    const auto cell = quoted ? trim({std::min(first + 1, closing), closing}) : trim({first, at});
    cells_.emplace_back(std::to_address(cell.begin()), cell.size());
    if (at == end) return true;
  }
}

bool is_comment(std::string_view line, char delimiter) {
  while (line.starts_with(' ')) line.remove_prefix(1);
  if (!line.starts_with('#')) return line.starts_with('`') && line.starts_with("```");
  const std::size_t end = line.find(delimiter);
  if (is_spreadsheet_error(trim(line.substr(0, end)))) return false;
  const bool spaced =
      line.substr(std::min(line.find_first_not_of('#'), line.size())).starts_with(' ');
  return spaced || delimiter == spaces || end == std::string_view::npos;
}

std::string_view without_comment_mark(std::string_view text) {
  const std::size_t size =
      text.starts_with("--") ? text.find_first_not_of('-') : text.find_first_not_of("#%!;/*@:");
  return trim(text.substr(std::min(size, text.size())));
}

}  // namespace io
