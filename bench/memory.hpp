#pragma once

#include <cstddef>

namespace bench {

/// The most bytes held through operator new since this was made, beyond those held then.
class HeapPeak {
 public:
  HeapPeak();
  [[nodiscard]] double bytes() const;

 private:
  std::size_t start_;
};

}  // namespace bench
