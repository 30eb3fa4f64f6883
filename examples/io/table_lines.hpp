// The lines of a table that may be data.
#pragma once

#include <concepts>

#include "io/layout.hpp"
#include "io/text.hpp"

namespace io {

/// Holds back the start of a text until its layout is known, then gives the lines from the first of
/// the data on, without those that --lines leaves out.
class TableLines {
 public:
  explicit TableLines(Text text) : text_(std::move(text)) {}

  /// Works out the layout. Call it once, first.
  Layout start(const Request& request);

  std::optional<std::string_view> next();
  /// The number of the last line that was given.
  [[nodiscard]] std::uint64_t number() const { return number_; }

  /// A short cut past `next`. `take` gets the text that has arrived, which a zero byte follows, and
  /// returns the length of the one line that it takes from it, or 0 to stop.
  template <std::invocable<std::string_view> Take>
  void take_while(const Take& take) {
    if (replayed_ < previewed_.size() || number_ != text_.line_number()) return;
    const std::string_view text = text_.lines_at_hand();
    std::size_t used = 0;
    for (; number_ < ranges_[range_].last; ++number_) {
      const std::size_t size = take(text.substr(used));
      if (size == 0) break;
      used += size;
    }
    text_.skip_lines(number_ - text_.line_number(), used);
  }

  /// The value of --lines for those lines of data that lie within one of `wanted`.
  [[nodiscard]] std::string ranges_within(std::initializer_list<LineRange> wanted) const;

 private:
  Layout preview(const Request& request);
  bool in_range(std::uint64_t line);

  Text text_;
  std::vector<LineRange> ranges_;
  std::size_t range_ = 0;
  std::vector<Line> previewed_;
  std::size_t replayed_ = 0;
  std::uint64_t number_ = 0;
};

}  // namespace io
