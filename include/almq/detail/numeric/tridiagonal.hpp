#pragma once

#include <cmath>
#include <cstddef>
#include <limits>
#include <span>
#include <vector>

namespace almq::detail {

/// Row k reads lower[k] x[k-1] + diagonal[k] x[k] + upper[k] x[k+1].
struct Tridiagonal {
  std::vector<double> lower, diagonal, upper;

  [[nodiscard]] std::size_t size() const { return diagonal.size(); }

  void resize(std::size_t rows) {
    for (auto* band : {&lower, &diagonal, &upper}) band->resize(rows);
  }

  void set_row(std::size_t k, double left, double middle, double right) {
    lower[k] = left;
    diagonal[k] = middle;
    upper[k] = right;
  }

  /// Solves (A + damping diag(weight)) x = b by elimination without pivoting. Returns
  /// false at the first pivot that is not positive, which for a symmetric matrix means that it is
  /// not positive definite. It lets `negatives` negative pivots pass. `x` may be `b`.
  bool solve(std::span<const double> b, std::span<double> x, double damping = 0,
             int negatives = 0) {
    ratio_.resize(size());
    double ratio = 0;
    double carried = 0;
    for (std::size_t k = 0; k < size(); ++k) {
      const double pivot = diagonal[k] + damping * weight(k) - lower[k] * ratio;
      if (!(pivot > 0 && pivot <= std::numeric_limits<double>::max()) &&
          !(pivot < 0 && --negatives >= 0))
        return false;
      ratio_[k] = ratio = upper[k] / pivot;
      x[k] = carried = (b[k] - lower[k] * carried) / pivot;
    }
    for (std::size_t k = size() - 1; k-- > 0;) x[k] = carried = x[k] - ratio_[k] * carried;
    return true;
  }

  /// The scale of row k, which damping is measured in.
  [[nodiscard]] double weight(std::size_t k) const {
    return std::abs(lower[k]) + std::abs(diagonal[k]) + std::abs(upper[k]);
  }

 private:
  std::vector<double> ratio_;
};

}  // namespace almq::detail
