#include "io/output_file.hpp"

#include <cerrno>
#include <cstdio>
#include <random>
#include <system_error>

#include "io/failure.hpp"
#include "io/unicode.hpp"

namespace io {
namespace {

namespace fs = std::filesystem;

std::error_code write_bytes(const fs::path& path, const char* mode, std::string_view content) {
  std::FILE* const file = std::fopen(path.string().c_str(), mode);
  if (file == nullptr) return {errno, std::generic_category()};
  const bool written =
      std::fwrite(std::to_address(content.begin()), 1, content.size(), file) == content.size();
  const bool closed = std::fclose(file) == 0;
  return {written && closed ? 0 : errno, std::generic_category()};
}

std::error_code replace(const fs::path& path, std::string_view content) {
  std::error_code error;
  // The target of a link is replaced, not the link.
  const fs::path target = fs::weakly_canonical(path, error);
  if (error) return error;
  const fs::path draft = target.parent_path() / message(".almq-", std::random_device{}(), ".tmp");
  error = write_bytes(draft, "wbx", content);
  std::error_code ignored;
  if (const auto earlier = fs::status(target, ignored); fs::exists(earlier)) {
    fs::permissions(draft, earlier.permissions(), ignored);
  }
  if (!error) fs::rename(draft, target, error);
  if (error) fs::remove(draft, ignored);
  return error;
}

}  // namespace

void check_output_path(const fs::path& path) {
  std::error_code ignored;
  const std::string name = printable(path.string());
  if (fs::is_directory(path, ignored)) reject(name, ": is a folder, not a file");
  if (path.has_parent_path() && !fs::is_directory(path.parent_path(), ignored)) {
    reject(name, ": cannot be written, since its folder does not exist");
  }
}

void write_file(const fs::path& path, std::string_view content) {
  check_output_path(path);
  std::error_code error;
  // Renaming over a pipe or a device would destroy it.
  error = fs::is_other(path, error) ? write_bytes(path, "wb", content) : replace(path, content);
  if (error) throw std::system_error(error, printable(path.string()) + ": cannot be written");
}

}  // namespace io
