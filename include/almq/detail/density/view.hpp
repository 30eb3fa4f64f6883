// The one way the library reads a density: checked logarithms, a batch at a time, through the
// finest concept that its type models. The solvers see only this view, so they are compiled once
// for all densities.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>

#include <almq/core/errors.hpp>
#include <almq/density/concepts.hpp>
#include <almq/detail/kernels/lanes.hpp>

namespace almq::detail {

inline Interval checked_support(Interval support) {
  if (!(support.lo < support.hi)) {
    reject("the support [", support.lo, ", ", support.hi, "] is empty: lo must be less than hi");
  }
  if (support.bounded() && support.width() == infinity) {
    reject("the support [", support.lo, ", ", support.hi,
           "] is wider than the largest double: ", "rescale it, or make its ends infinite");
  }
  return support;
}

template <Density D>
Shape shape_of(const D& density) {
  if constexpr (ShapedDensity<D>) {
    return density.shape();
  } else {
    return {};
  }
}

inline void require_at_least(double least, const char* name, const double* x, const double* values,
                             std::size_t count) {
  for (std::size_t i = 0; i < count; ++i) {
    if (values[i] >= least) continue;
    reject(name, "(", x[i], ") = ", values[i], ": a density must not be negative or NaN on its ",
           "support; correct the function or narrow the support");
  }
}

/// out[i] = log f(x[i]), for points of the support.
template <Density D>
void evaluate_logs(const D& density, const double* x, double* out, std::size_t count) {
  constexpr bool has_log = LogDensity<D> || BatchLogDensity<D>;
  const auto size = static_cast<Eigen::Index>(count);
  if constexpr (BatchLogDensity<D>) {
    density.log_pdf(ConstBatch(x, size), Batch(out, size));
  } else if constexpr (LogDensity<D>) {
    for (std::size_t i = 0; i < count; ++i) out[i] = density.log_pdf(x[i]);
  } else if constexpr (BatchDensity<D>) {
    density.pdf(ConstBatch(x, size), Batch(out, size));
  } else {
    for (std::size_t i = 0; i < count; ++i) out[i] = density.pdf(x[i]);
  }
  require_at_least(has_log ? -infinity : 0.0, has_log ? "log_pdf" : "pdf", x, out, count);
  if constexpr (!has_log) take_logs(out, count);
}

/// Does not own the density.
class DensityView {
 public:
  template <Density D>
  explicit DensityView(const D& density)
      : density_(&density),
        evaluate_([](const void* d, const double* x, double* out, std::size_t count) {
          evaluate_logs(*static_cast<const D*>(d), x, out, count);
        }),
        shape_([](const void* d) { return shape_of(*static_cast<const D*>(d)); }),
        support_(checked_support(density.support())) {}

  /// For points of the support.
  void logs(const double* x, double* out, std::size_t count) const {
    evaluate_(density_, x, out, count);
  }

  /// For any points: the density is zero outside `within`, a part of its support.
  void logs(Interval within, const double* x, double* out, std::size_t count) const {
    for (std::size_t i = 0; i < count;) {
      std::size_t end = i;
      while (end < count && within.contains(x[end])) ++end;
      if (end > i) logs(x + i, out + i, end - i);
      if (end < count) out[end] = std::isnan(x[end]) ? x[end] : -infinity;
      i = end + 1;
    }
  }

  [[nodiscard]] double log_at(double x) const {
    double value = 0;
    logs(&x, &value, 1);
    return value;
  }

  [[nodiscard]] Interval support() const { return support_; }
  [[nodiscard]] Shape shape() const { return shape_(density_); }

 private:
  const void* density_;
  void (*evaluate_)(const void*, const double*, double*, std::size_t);
  Shape (*shape_)(const void*);
  Interval support_;
};

}  // namespace almq::detail
