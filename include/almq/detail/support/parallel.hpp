#pragma once

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <exception>
#include <optional>

#ifdef _OPENMP
#include <omp.h>
#endif

namespace almq::detail {

inline constexpr std::size_t block_size = 256;

/// Calls work(begin, end) on blocks of [0, count), on OpenMP threads if each gets `least_blocks`.
/// The blocks are the same for any number of threads, and so are the results and the exception.
template <std::invocable<std::size_t, std::size_t> Work>
void for_each_block(std::size_t count, [[maybe_unused]] std::size_t least_blocks,
                    [[maybe_unused]] std::optional<int> most_threads, const Work& work) {
  const std::size_t blocks = (count + block_size - 1) / block_size;
  const auto run = [&](std::size_t block) {
    work(block * block_size, std::min(count, (block + 1) * block_size));
  };
#ifdef _OPENMP
  const auto useful = static_cast<int>(blocks / least_blocks);
  if (const int threads =
          useful < 2 ? 1 : std::min(useful, most_threads.value_or(omp_get_max_threads()));
      threads > 1) {
    std::exception_ptr failure;
    std::size_t failed_block = blocks;
#pragma omp parallel for num_threads(threads) schedule(static)
    for (std::size_t block = 0; block < blocks; ++block) {
      try {
        run(block);
      } catch (...) {
#pragma omp critical(almq_failure)
        if (block < failed_block) {
          failed_block = block;
          failure = std::current_exception();
        }
      }
    }
    if (failure) std::rethrow_exception(failure);
    return;
  }
#endif
  for (std::size_t block = 0; block < blocks; ++block) run(block);
}

}  // namespace almq::detail
