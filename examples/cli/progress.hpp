// A line on the terminal that shows how far a long read has come.
#pragma once

#include <unistd.h>

#include <cstdint>
#include <iostream>

#include "io/failure.hpp"
#include "io/input.hpp"

namespace cli {

/// Shows nothing unless standard error is a terminal, and wipes its line when it goes.
class Progress {
 public:
  explicit Progress(const io::Input& input) : input_(input) {}
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;
  ~Progress() {
    if (terminal_ && rows_ >= rows_a_step) std::cerr << wipe;
  }

  void count_rows(std::uint64_t count) {
    rows_ += count;
    if (!terminal_ || rows_ % rows_a_step >= count) return;
    const std::uint64_t size = input_.size().value_or(0);
    std::cerr << io::message(
        wipe, "almq: ", rows_ / rows_a_step, " million rows read",
        size == 0 ? "" : io::message(", ", 100 * input_.position() / size, "%"));
  }

 private:
  static constexpr std::uint64_t rows_a_step = 1'000'000;
  static constexpr const char* wipe = "\r\x1B[K";

  const io::Input& input_;
  bool terminal_ = isatty(STDERR_FILENO) != 0;
  std::uint64_t rows_ = 0;
};

}  // namespace cli
