#include "io/lines.hpp"

#include "io/failure.hpp"
#include "io/limits.hpp"

namespace io {
namespace {

/// A program that writes CR LF to a Windows text stream leaves CR CR LF.
constexpr std::string_view longest_end = "\r\r\n";

std::size_t end_size(std::string_view rest) {
  if (rest.starts_with(longest_end)) return longest_end.size();
  if (rest.starts_with("\r\n")) return 2;
  return rest.empty() ? 0 : 1;
}

}  // namespace

std::optional<std::string_view> Lines::next() {
  const auto line = replayed_ < previewed_.size()
                        ? std::optional<std::string_view>{previewed_[replayed_++]}
                        : read(number_ + 1);
  if (line) ++number_;
  return line;
}

std::span<const std::string> Lines::preview() {
  for (std::size_t bytes = 0; previewed_.size() < preview_lines && bytes < preview_bytes;) {
    const auto line = read(number_ + previewed_.size() + 1);
    if (!line) break;
    bytes += previewed_.emplace_back(*line).size();
  }
  return previewed_;
}

std::optional<std::string_view> Lines::read(std::uint64_t number) {
  for (std::size_t size = 0;;) {
    const std::string_view rest = std::string_view{text_}.substr(start_);
    while (size < rest.size() && rest[size] != '\n' && rest[size] != '\r') ++size;
    if (size > max_line_bytes) {
      reject_line(number, "longer than the limit of ", max_line_bytes,
                  " bytes; put each sample on a line of its own");
    }
    if (ended_ || size + longest_end.size() <= rest.size()) {
      if (rest.empty()) return std::nullopt;
      start_ += size + end_size(rest.substr(size));
      return rest.substr(0, size);
    }
    text_.erase(0, start_);
    start_ = 0;
    ended_ = !decoder_.append_to(text_);
  }
}

}  // namespace io
