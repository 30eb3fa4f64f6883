// From text to lines, in constant memory.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "io/decoder.hpp"

namespace io {

/// A line ends at LF, CR LF or CR, in any mixture.
class Lines {
 public:
  explicit Lines(Input& input) : decoder_(input) {}

  /// The next line, without its end. The view lasts until the next call.
  std::optional<std::string_view> next();
  /// The number of the line that `next` last gave, from 1.
  [[nodiscard]] std::uint64_t number() const { return number_; }
  /// The lines that `next` will give, up to the preview's limits. Call it once.
  std::span<const std::string> preview();

 private:
  std::optional<std::string_view> read(std::uint64_t number);

  Decoder decoder_;
  std::string text_;
  std::size_t start_ = 0;
  bool ended_ = false;
  std::vector<std::string> previewed_;
  std::size_t replayed_ = 0;
  std::uint64_t number_ = 0;
};

}  // namespace io
