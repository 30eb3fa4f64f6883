// Text from files and arguments, which may be in any encoding or in none.
#pragma once

#include <algorithm>
#include <string>
#include <string_view>

namespace io {

inline bool is_digit(char c) { return c >= '0' && c <= '9'; }
inline bool all_digits(std::string_view text) { return std::ranges::all_of(text, is_digit); }

void append_utf8(std::string& text, char32_t character);

/// Removes the first character of a text that is not empty. A byte that is not part of valid UTF-8
/// is read as Windows-1252, the commonest legacy code page.
char32_t take_character(std::string_view& text);

/// Valid UTF-8 on one line, with nothing that a terminal or an XML parser would act on or refuse.
std::string printable(std::string_view text);

/// `printable`, cut to at most `characters` with an ellipsis.
std::string shortened(std::string_view text, std::size_t characters);

/// The start of a text in quotes, for a message.
std::string excerpt(std::string_view text);

/// What `trim` does to a text whose ends are not both visible ASCII.
std::string_view trim_any_spaces(std::string_view text);

/// Without the spaces at either end, no-break spaces and stray byte-order marks included.
inline std::string_view trim(std::string_view text) {
  const auto visible = [](char c) { return c > ' ' && c < 0x7F; };
  const bool bare = text.empty() || (visible(text.front()) && visible(text.back()));
  return bare ? text : trim_any_spaces(text);
}

/// A key under which names that differ only in letter case, accents or spacing are equal.
std::string fold(std::string_view name);

}  // namespace io
