#include "io/table_lines.hpp"

#include <algorithm>

#include "io/cells.hpp"
#include "io/failure.hpp"
#include "io/unicode.hpp"

namespace io {
namespace {

/// Whether a line is empty or a comment under any delimiter, unlike the row "#7,1.5".
bool is_remark(std::string_view line) {
  line = trim(line);
  const std::string_view rest = without_comment_mark(line);
  if (line.starts_with(';') || rest.size() == line.size()) return line.empty();
  const bool word = rest.empty() || !is_digit(rest.front());
  return !is_spreadsheet_error(line) &&
         (line.starts_with("# ") || (word && !line.starts_with("#N/A")));
}

std::optional<Layout> settled_layout(std::span<const Line> lines, const Request& request) {
  try {
    Layout layout = find_layout(lines, request);
    return layout.settled ? std::optional{std::move(layout)} : std::nullopt;
  } catch (const almq::InputError&) {
    return std::nullopt;  // More lines may settle it.
  }
}

}  // namespace

Layout TableLines::start(const Request& request) {
  ranges_ = request.dialect.lines;
  if (ranges_.empty()) ranges_.push_back({request.dialect.header_line.value_or(0) + 1});
  Layout layout = preview(request);
  ranges_.front().first = layout.first_line;
  range_ = 0;
  return layout;
}

/// Keeps the first rows of data, and the lines above them where the header may be.
Layout TableLines::preview(const Request& request) {
  constexpr std::uint64_t header_reach = 100;
  const std::uint64_t top = request.dialect.header_line.value_or(0);
  const std::uint64_t first = ranges_.front().first;
  const Deadline deadline = Deadline::clock::now() + std::chrono::milliseconds{100};
  std::size_t rows = 0;
  std::size_t bytes = 0;
  while (rows < preview_rows && text_.line_number() < ranges_.back().last) {
    if (request.eager && rows > 0 && !text_.line_ready(deadline)) {
      if (auto layout = settled_layout(previewed_, request)) return *std::move(layout);
    }
    const auto line = text_.next_line();
    if (!line) break;
    const std::uint64_t number = text_.line_number();
    const bool near = number < top + header_reach || number + header_reach >= first;
    const bool above = number >= top && number < first && near && bytes < preview_bytes / 2;
    if (!above && !in_range(number)) continue;
    bytes += previewed_.emplace_back(Line{number, std::string{*line}}).text.size() + sizeof(Line);
    rows += !above && !is_remark(*line);
    if (bytes < preview_bytes) continue;
    if (rows > 0) break;
    // Any amount of comment may come first. Only its end can name the columns.
    const auto kept = std::ranges::lower_bound(previewed_, first, {}, &Line::number);
    previewed_.erase(kept, kept + (previewed_.end() - kept + 1) / 2);
    bytes = 0;
    for (const Line& one : previewed_) bytes += one.text.size() + sizeof(Line);
  }
  const bool by_lines = !request.dialect.lines.empty();
  if (const std::uint64_t wanted = by_lines ? first : top; text_.line_number() < wanted) {
    reject("it ends before line ", wanted, ", which ", by_lines ? "--lines" : "--header-line",
           " names");
  }
  return find_layout(previewed_, request);
}

/// Whether a line is one of those that may be data. Lines must be asked about in order.
bool TableLines::in_range(std::uint64_t line) {
  while (range_ + 1 < ranges_.size() && line > ranges_[range_].last) ++range_;
  return line >= ranges_[range_].first && line <= ranges_[range_].last;
}

std::optional<std::string_view> TableLines::next() {
  while (replayed_ < previewed_.size()) {
    const Line& line = previewed_[replayed_++];
    number_ = line.number;
    if (in_range(number_)) return line.text;
  }
  while (text_.line_number() < ranges_.back().last) {
    const auto line = text_.next_line();
    if (!line) break;
    number_ = text_.line_number();
    if (in_range(number_)) return line;
  }
  return std::nullopt;
}

std::string TableLines::ranges_within(std::initializer_list<LineRange> wanted) const {
  std::string text;
  for (const LineRange& limit : wanted) {
    for (const LineRange& range : ranges_) {
      const std::uint64_t first = std::max(range.first, limit.first);
      const std::uint64_t last = std::min(range.last, limit.last);
      if (first > last) continue;
      text += message(text.empty() ? "" : ",", first, "-", last == last_line ? "" : message(last));
    }
  }
  return text;
}

}  // namespace io
