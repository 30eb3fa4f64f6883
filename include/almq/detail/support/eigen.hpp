// Eigen, and what it takes to use it from files with different compiler flags.
#pragma once

// g++ 12 reports Eigen's AVX-512 code for the deliberately undefined registers of the intrinsics.
#if defined(__GNUC__) && !defined(__clang__) && defined(__AVX512F__)
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#pragma GCC diagnostic ignored "-Wuninitialized"
#include <immintrin.h>
#pragma GCC diagnostic pop
#endif

#include <Eigen/Core>
#include <algorithm>
#include <memory>
#include <span>

// Eigen aligns, allocates and frees its vectors in one of several ways, chosen by the file's -m
// flags. Code that owns such vectors carries the choice in its symbol's name, so that the linker
// never joins the allocation of one file to the release of another.
#if EIGEN_MAX_ALIGN_BYTES > 32
#define ALMQ_EIGEN_ABI gnu::abi_tag("eigen_align_64")
#elif EIGEN_MAX_ALIGN_BYTES > 16
#define ALMQ_EIGEN_ABI gnu::abi_tag("eigen_align_32")
#else
#define ALMQ_EIGEN_ABI gnu::abi_tag("eigen_align_16")
#endif

namespace almq::detail {

/// These two are flattened so that they use this file's Eigen, and not the copy the linker kept.
[[ALMQ_EIGEN_ABI, gnu::flatten, gnu::noinline]] inline void release(const Eigen::VectorXd* vector) {
  delete vector;
}

[[ALMQ_EIGEN_ABI, gnu::flatten, gnu::noinline]] inline Eigen::VectorXd* allocate(
    Eigen::Index size) {
  return new Eigen::VectorXd(size);
}

/// An immutable vector that its copies share. It has no move operations, so it is never null.
class [[ALMQ_EIGEN_ABI]] SharedVector {
 public:
  explicit SharedVector(std::span<const double> values = {}) {
    Eigen::VectorXd* const vector = allocate(static_cast<Eigen::Index>(values.size()));
    std::copy(values.begin(), values.end(), vector->data());
    vector_.reset(vector, release);
  }
  SharedVector(const SharedVector&) = default;
  SharedVector& operator=(const SharedVector&) = default;

  const Eigen::VectorXd& operator*() const { return *vector_; }
  const Eigen::VectorXd* operator->() const { return vector_.get(); }

 private:
  std::shared_ptr<const Eigen::VectorXd> vector_;
};

}  // namespace almq::detail
