#include "io/input.hpp"

#include <cerrno>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <iostream>
#include <sstream>

#include "io/failure.hpp"
#include "io/unicode.hpp"

namespace io {

Input::Input(std::unique_ptr<std::istream> stream, std::string name,
             std::optional<std::uint64_t> size)
    : stream_(std::move(stream)), name_(std::move(name)), size_(size) {}
Input::Input(Input&&) noexcept = default;
Input& Input::operator=(Input&&) noexcept = default;
Input::~Input() = default;

Input Input::open(const std::string& path) {
  if (path == "-") return {std::make_unique<std::istream>(std::cin.rdbuf()), "standard input", {}};
  const std::string name = printable(path);
  std::error_code error;
  if (std::filesystem::is_directory(path, error)) reject(name, ": is a folder, not a file");
  auto file = std::make_unique<std::ifstream>(path, std::ios::binary);
  if (!*file) reject(name, ": cannot be opened: ", std::strerror(errno));
  const std::uint64_t size = std::filesystem::file_size(path, error);
  return {std::move(file), name, error ? std::nullopt : std::optional{size}};
}

Input Input::of_bytes(const std::string& bytes, std::string name) {
  return {std::make_unique<std::istringstream>(bytes), std::move(name), bytes.size()};
}

std::string_view Input::peek(std::size_t count) {
  if (buffer_.size() - taken_ < count && stream_->good()) {
    buffer_.erase(0, taken_);
    taken_ = 0;
    const std::size_t held = buffer_.size();
    buffer_.resize(count);
    stream_->read(buffer_.data() + held, static_cast<std::streamsize>(count - held));
    if (stream_->bad()) throw std::runtime_error(name_ + ": reading failed");
    buffer_.resize(held + static_cast<std::size_t>(stream_->gcount()));
  }
  return std::string_view{buffer_}.substr(taken_, count);
}

std::string_view Input::take(std::size_t count) {
  const std::string_view bytes = peek(count);
  taken_ += bytes.size();
  position_ += bytes.size();
  return bytes;
}

void Input::seek(std::uint64_t position) {
  buffer_.clear();
  taken_ = 0;
  position_ = position;
  stream_->clear();
  if (!stream_->seekg(static_cast<std::streamoff>(position))) {
    throw std::runtime_error(name_ + ": seeking failed");
  }
}

}  // namespace io
