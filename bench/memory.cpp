// Replaces operator new to count bytes. Each thread counts its own, and the main one reports.
#include "memory.hpp"

#include <algorithm>
#include <cstdlib>
#include <cstring>
#include <new>

namespace {

thread_local std::size_t held = 0;
thread_local std::size_t most = 0;

/// A block's size is kept in front of it, in one unit of its alignment.
void* allocate(std::size_t size, std::size_t unit) {
  void* const block = unit <= alignof(std::max_align_t)
                          ? std::malloc(unit + size)
                          : std::aligned_alloc(unit, (size / unit + 2) * unit);
  if (block == nullptr) throw std::bad_alloc();
  std::memcpy(block, &size, sizeof size);
  most = std::max(most, held += size);
  return static_cast<char*>(block) + unit;
}

void release(void* pointer, std::size_t unit) {
  if (pointer == nullptr) return;
  void* const block = static_cast<char*>(pointer) - unit;
  std::size_t size = 0;
  std::memcpy(&size, block, sizeof size);
  held -= size;
  std::free(block);
}

std::size_t unit_for(std::align_val_t alignment = {}) {
  return std::max(static_cast<std::size_t>(alignment), alignof(std::max_align_t));
}

}  // namespace

void* operator new(std::size_t size) { return allocate(size, unit_for()); }
void* operator new(std::size_t size, std::align_val_t to) { return allocate(size, unit_for(to)); }
void* operator new(std::size_t size, const std::nothrow_t&) noexcept try {
  return allocate(size, unit_for());
} catch (const std::bad_alloc&) {
  return nullptr;
}
void operator delete(void* pointer) noexcept { release(pointer, unit_for()); }
void operator delete(void* pointer, std::size_t) noexcept { release(pointer, unit_for()); }
void operator delete(void* pointer, std::align_val_t to) noexcept {
  release(pointer, unit_for(to));
}
void operator delete(void* pointer, std::size_t, std::align_val_t to) noexcept {
  release(pointer, unit_for(to));
}

bench::HeapPeak::HeapPeak() : start_(most = held) {}
double bench::HeapPeak::bytes() const { return static_cast<double>(most - start_); }
