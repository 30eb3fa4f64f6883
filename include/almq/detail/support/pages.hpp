// Large working arrays. Each is written once or twice, so faulting it in 4 KB at a time can cost
// as much as the work. Linux maps it in larger pages if asked.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <type_traits>
#include <vector>

namespace almq::detail {

#if defined(__linux__) && (defined(__x86_64__) || defined(__aarch64__))
/// The C library's madvise. <sys/mman.h> would put dozens of macros, such as MAP_FILE, into the
/// user's program.
int advise_memory(void* start, std::size_t bytes, int advice) noexcept __asm__("madvise")
    __attribute__((visibility("default")));

/// Only advice: a refusal changes nothing but the speed.
inline void prefer_huge_pages(void* start, std::size_t bytes) {
  constexpr int use_huge_pages = 14;  // MADV_HUGEPAGE
  constexpr std::size_t huge_page = std::size_t{1} << 21;
  if (bytes < 2 * huge_page) return;
  const std::size_t skipped = (0 - reinterpret_cast<std::uintptr_t>(start)) % huge_page;
  advise_memory(static_cast<char*>(start) + skipped, (bytes - skipped) / huge_page * huge_page,
                use_huge_pages);
}
#else
inline void prefer_huge_pages(void*, std::size_t) {}
#endif

/// `size` zeros, with room for `capacity` if that is more.
template <class T>
  requires std::is_trivial_v<T>
std::vector<T> large_vector(std::size_t size, std::size_t capacity = 0) {
  std::vector<T> items;
  items.reserve(size > capacity ? size : capacity);
  prefer_huge_pages(items.data(), items.capacity() * sizeof(T));
  items.resize(size);
  return items;
}

/// Left uninitialised, so the part that is never reached takes no memory.
template <class T>
  requires std::is_trivial_v<T>
std::unique_ptr<T[]> large_buffer(std::size_t size) {
  std::unique_ptr<T[]> items(new T[size]);
  prefer_huge_pages(items.get(), size * sizeof(T));
  return items;
}

}  // namespace almq::detail
