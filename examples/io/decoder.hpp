// From bytes to text: byte-order marks, UTF-16, and files that are not text at all.
#pragma once

#include <string>

#include "io/input.hpp"

namespace io {

/// UTF-16 becomes UTF-8. Other bytes pass unchanged: digits and separators are the same in every
/// legacy code page, so only names need to be decoded, and `fold` does that.
class Decoder {
 public:
  explicit Decoder(Input& input);

  /// Appends the next piece of the text. False at the end.
  bool append_to(std::string& text);

 private:
  enum class Encoding { bytes, utf16_little, utf16_big };

  void append_utf16(std::string& text, std::string_view bytes);

  Input* input_;
  Encoding encoding_ = Encoding::bytes;
  char32_t high_surrogate_ = 0;
};

}  // namespace io
