#include "io/decoder.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "io/failure.hpp"
#include "io/unicode.hpp"

namespace io {
namespace {

using namespace std::string_view_literals;

void refuse_other_formats(std::string_view start) {
  constexpr std::array<std::pair<std::string_view, std::string_view>, 9> formats{{
      {"PK\x03\x04", "a ZIP archive, such as .xlsx or .npz; save the data as CSV or .npy"},
      {"\xD0\xCF\x11\xE0", "an Excel workbook; save the sheet as CSV"},
      {"\x1F\x8B", "compressed with gzip; unpack it, or pipe it in and name the file -"},
      {"\x28\xB5\x2F\xFD", "compressed with zstd; unpack it, or pipe it in and name the file -"},
      {"\xFD\x37zXZ", "compressed with xz; unpack it, or pipe it in and name the file -"},
      {"PAR1\x15", "a Parquet file; save the column as CSV or .npy"},
      {"\x89HDF", "an HDF5 file; save the array as CSV or .npy"},
      {"\xFF\xFE\0\0"sv, "UTF-32 text; save it as UTF-8"},
      {"\0\0\xFE\xFF"sv, "UTF-32 text; save it as UTF-8"},
  }};
  for (const auto& [signature, what] : formats) {
    if (start.starts_with(signature)) reject("this is ", what);
  }
}

bool is_binary(char byte) {
  const auto code = static_cast<unsigned char>(byte);
  return code < '\t' || (code > '\r' && code < ' ');
}

/// UTF-16 without a mark shows in its ASCII characters, each of which has one zero byte.
bool mostly_ascii_pairs(std::string_view start, std::size_t zero_at) {
  std::size_t pairs = 0;
  for (std::size_t i = 0; i + 1 < start.size(); i += 2) {
    pairs += start[i + zero_at] == 0 && !is_binary(start[i + 1 - zero_at]);
  }
  return 3 * pairs > start.size();
}

}  // namespace

Decoder::Decoder(Input& input) : input_(&input) {
  const std::string_view start = input.peek(512);
  refuse_other_formats(start);
  if (start.starts_with("\xEF\xBB\xBF")) {
    input.take(3);
  } else if (start.starts_with("\xFF\xFE") || start.starts_with("\xFE\xFF")) {
    encoding_ = start.starts_with('\xFF') ? Encoding::utf16_little : Encoding::utf16_big;
    input.take(2);
  } else if (mostly_ascii_pairs(start, 1)) {
    encoding_ = Encoding::utf16_little;
  } else if (mostly_ascii_pairs(start, 0)) {
    encoding_ = Encoding::utf16_big;
  } else if (16 * std::ranges::count_if(start, is_binary) > std::ssize(start) + 64) {
    reject("this is a binary file, not text; save the numbers as CSV or .npy");
  }
}

bool Decoder::append_to(std::string& text) {
  const std::string_view bytes = input_->take(std::size_t{1} << 14);
  if (encoding_ == Encoding::bytes) {
    text += bytes;
  } else {
    append_utf16(text, bytes);
  }
  return !bytes.empty();
}

void Decoder::append_utf16(std::string& text, std::string_view bytes) {
  if (bytes.size() % 2 != 0) reject("the UTF-16 text ends in half a character; it was cut short");
  const std::size_t high_byte = encoding_ == Encoding::utf16_little ? 1 : 0;
  const auto byte = [&](std::size_t i) -> char32_t { return static_cast<unsigned char>(bytes[i]); };
  for (std::size_t i = 0; i < bytes.size(); i += 2) {
    const char32_t unit = byte(i + high_byte) << 8 | byte(i + 1 - high_byte);
    const bool high = unit >> 10 == 0x36;
    const bool low = unit >> 10 == 0x37;
    const char32_t before = std::exchange(high_surrogate_, high ? unit : 0);
    if (before != 0 && low) {
      append_utf8(text, 0x10000 + ((before & 0x3FF) << 10 | (unit & 0x3FF)));
      continue;
    }
    if (before != 0 || low) append_utf8(text, 0xFFFD);
    if (!high) append_utf8(text, unit);
  }
}

}  // namespace io
