#include "io/unicode.hpp"

#include <array>
#include <optional>

namespace io {
namespace {

constexpr char32_t replacement = 0xFFFD;

bool within(char32_t character, char32_t first, char32_t last) {
  return first <= character && character <= last;
}

char32_t from_windows_1252(unsigned char byte) {
  constexpr std::u32string_view from_0x80 =
      U"€\uFFFD‚ƒ„…†‡ˆ‰Š‹Œ\uFFFDŽ\uFFFD\uFFFD‘’“”•–—˜™š›œ\uFFFDžŸ";
  return within(byte, 0x80, 0x9F) ? from_0x80[byte - 0x80U] : byte;
}

std::optional<char32_t> take_multibyte(std::string_view& text) {
  const auto lead = static_cast<unsigned char>(text.front());
  const std::size_t size = lead >= 0xF0 ? 4 : lead >= 0xE0 ? 3 : 2;
  if (!within(lead, 0xC2, 0xF4) || text.size() < size) return std::nullopt;
  char32_t character = lead & (0x7FU >> size);
  for (const char byte : text.substr(1, size - 1)) {
    if ((byte & 0xC0) != 0x80) return std::nullopt;
    character = character << 6 | static_cast<char32_t>(byte & 0x3F);
  }
  constexpr std::array<char32_t, 3> least{0x80, 0x800, 0x10000};
  if (!within(character, least[size - 2], 0x10FFFF) || within(character, 0xD800, 0xDFFF)) {
    return std::nullopt;
  }
  text.remove_prefix(size);
  return character;
}

bool is_space(char32_t c) { return c == ' ' || within(c, '\t', '\r') || c == 0xA0; }

/// Control codes, the marks that reorder or break a line, and what XML does not allow.
bool is_control(char32_t c) {
  return c < 0x20 || within(c, 0x7F, 0x9F) || within(c, 0x2028, 0x202E) ||
         within(c, 0x2066, 0x2069) || within(c, 0xFFFE, 0xFFFF);
}

/// Lower case for Latin-1, Greek and Cyrillic, and Latin-1 letters without their accents.
char32_t base_letter(char32_t c) {
  if (within(c, 'A', 'Z') || (within(c, 0xC0, 0xDE) && c != 0xD7) || within(c, 0x391, 0x3A9) ||
      within(c, 0x410, 0x42F)) {
    c += 0x20;
  }
  if (within(c, 0x400, 0x40F)) c += 0x50;
  constexpr std::u32string_view from_0xe0 = U"aaaaaaæceeeeiiiiðnooooo÷øuuuuyþy";
  return within(c, 0xE0, 0xFF) ? from_0xe0[c - 0xE0] : c;
}

}  // namespace

void append_utf8(std::string& text, char32_t character) {
  if (character < 0x80) {
    text += static_cast<char>(character);
    return;
  }
  const int more = character < 0x800 ? 1 : character < 0x10000 ? 2 : 3;
  text += static_cast<char>(0xFF80U >> more | character >> (6 * more));
  for (int shift = 6 * (more - 1); shift >= 0; shift -= 6) {
    text += static_cast<char>(0x80U | (character >> shift & 0x3FU));
  }
}

char32_t take_character(std::string_view& text) {
  if (const auto character = take_multibyte(text)) return *character;
  const auto byte = static_cast<unsigned char>(text.front());
  text.remove_prefix(1);
  return from_windows_1252(byte);
}

std::string printable(std::string_view text) {
  std::string result;
  while (!text.empty()) {
    const char32_t c = take_character(text);
    append_utf8(result, is_space(c) ? U' ' : is_control(c) ? replacement : c);
  }
  return result;
}

std::string shortened(std::string_view text, std::size_t characters) {
  std::string_view rest = text;
  for (std::size_t taken = 1; taken < characters && !rest.empty(); ++taken) take_character(rest);
  const std::string_view start = text.substr(0, text.size() - rest.size());
  if (!rest.empty()) take_character(rest);
  return rest.empty() ? printable(text) : printable(start) + "…";
}

std::string excerpt(std::string_view text) { return '"' + shortened(text, 40) + '"'; }

std::string_view trim_any_spaces(std::string_view text) {
  constexpr std::array<std::string_view, 5> blanks{" ", "\t", "\r", "\u00A0", "\uFEFF"};
  for (std::size_t before = 0; before != text.size() && !text.empty();) {
    before = text.size();
    for (const std::string_view space : blanks) {
      if (text.starts_with(space)) text.remove_prefix(space.size());
      if (text.ends_with(space)) text.remove_suffix(space.size());
    }
  }
  return text;
}

std::string fold(std::string_view name) {
  std::string key;
  for (bool after_space = false; !name.empty();) {
    const char32_t c = take_character(name);
    if (is_space(c)) {
      after_space = !key.empty();
    } else if (const bool accent = within(c, 0x300, 0x36F); !accent) {
      if (after_space) key += ' ';
      after_space = false;
      append_utf8(key, base_letter(c));
    }
  }
  return key;
}

}  // namespace io
