// The bytes of a file, of standard input or of a string.
#pragma once

#include <cstdint>
#include <iosfwd>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

namespace io {

class Input {
 public:
  /// Opens a file, or standard input for "-".
  static Input open(const std::string& path);
  static Input of_bytes(const std::string& bytes, std::string name);

  Input(Input&&) noexcept;
  Input& operator=(Input&&) noexcept;
  ~Input();

  /// The name for messages.
  [[nodiscard]] const std::string& name() const { return name_; }
  /// Known unless the bytes come from a pipe or a device. Only then can the input `seek`.
  [[nodiscard]] std::optional<std::uint64_t> size() const { return size_; }
  [[nodiscard]] std::uint64_t position() const { return position_; }

  /// The next `count` bytes, or all that are left. The view lasts until the next call.
  std::string_view peek(std::size_t count);
  /// The same, and moves past them.
  std::string_view take(std::size_t count);
  void seek(std::uint64_t position);

 private:
  Input(std::unique_ptr<std::istream> stream, std::string name, std::optional<std::uint64_t> size);

  std::unique_ptr<std::istream> stream_;
  std::string name_;
  std::optional<std::uint64_t> size_;
  std::uint64_t position_ = 0;
  std::string buffer_;
  std::size_t taken_ = 0;
};

}  // namespace io
