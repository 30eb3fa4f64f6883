// Writing a file whole or not at all.
#pragma once

#include <filesystem>
#include <string_view>

namespace io {

/// Throws an InputError if `path` is a folder or lies in none, so that a command can fail early.
void check_output_path(const std::filesystem::path& path);

/// Writes beside `path` and then renames, so a failure leaves any earlier file as it was.
void write_file(const std::filesystem::path& path, std::string_view content);

}  // namespace io
