// A sweep as row-stochastic matrices on the paper's vector. A level that moves to a + t (b - a)
// has the row theta = 1 - t at a and t at b.
#pragma once

#include <almq/numeric/pack.hpp>

#include <Eigen/SparseCore>
#include <cstddef>
#include <vector>

#include <almq/numeric/spectrum.hpp>
#include <almq/rule/chain.hpp>

namespace almq {

struct UpdateMatrices {
  Eigen::SparseMatrix<double> odd;
  Eigen::SparseMatrix<double> even;
  /// even * odd: the odd levels move first.
  Eigen::SparseMatrix<double> sweep;
};

namespace detail {

/// The t for which x = a + t (b - a). Data with one distinct value have a = b.
inline double fraction_between(double a, double x, double b) {
  return a < b ? (x - a) / (b - a) : 0.5;
}

/// One sweep: the chain before it and the points after it.
struct Transition {
  Chain before;
  std::vector<double> after;

  /// Odd levels move between their old neighbours, and even ones between their new.
  [[nodiscard]] double fraction(std::size_t k) const {
    const std::vector<double>& q = k % 2 == 1 ? before.points : after;
    return fraction_between(q[k - 1], after[k], q[k + 1]);
  }
};

/// A square matrix from `fill(k, put)`, which gives row k by put(column, value) from left to right.
template <class Fill>
Eigen::SparseMatrix<double> from_rows(std::size_t size, const Fill& fill) {
  const auto rows = static_cast<Eigen::Index>(size);
  Eigen::SparseMatrix<double, Eigen::RowMajor> matrix(rows, rows);
  matrix.reserve(3 * rows);
  for (Eigen::Index k = 0; k < rows; ++k) {
    matrix.startVec(k);
    fill(static_cast<std::size_t>(k), [&](std::size_t column, double value) {
      if (value != 0) matrix.insertBack(k, static_cast<Eigen::Index>(column)) = value;
    });
  }
  matrix.finalize();
  return matrix;
}

// These are templates only so that Eigen's sparse code is compiled when they are used.

template <std::same_as<Transition> T>
UpdateMatrices matrices_of(const T& transition) {
  const Chain& chain = transition.before;
  const auto half = [&](std::size_t parity) {
    return from_rows(chain.size(), [&](std::size_t k, const auto& put) {
      if (k % 2 != parity || !chain.moves(k)) return put(k, 1.0);
      const double t = transition.fraction(k);
      put(k - 1, 1 - t);
      put(k + 1, t);
    });
  };
  UpdateMatrices matrices{half(1), half(0), {}};
  matrices.sweep = matrices.even * matrices.odd;
  return matrices;
}

/// The limit of the running product. Only the columns of points that never move survive, and each
/// level is the combination of the two around it that gives its place. Without pins its rank is 2.
template <std::same_as<Chain> C>
Eigen::SparseMatrix<double> limit_of(const C& chain) {
  std::size_t lo = 0;
  std::size_t hi = 0;
  return from_rows(chain.size(), [&](std::size_t k, const auto& put) {
    if (!chain.moves(k)) return put(lo = k, 1.0);
    while (hi < k || chain.moves(hi)) ++hi;
    const double t = fraction_between(chain.points[lo], chain.points[k], chain.points[hi]);
    put(lo, 1 - t);
    put(hi, t);
  });
}

/// The sweep matrix's largest eigenvalue after the ones that belong to the fixed points.
inline double second_eigenvalue_of(const Transition& transition) {
  const Chain& chain = transition.before;
  Tridiagonal system;
  system.resize(chain.size());
  for (std::size_t k = 0; k < chain.size(); ++k) {
    const double t = chain.moves(k) ? transition.fraction(k) : 0;
    system.set_row(k, chain.moves(k) ? t - 1 : 0, 1, -t);
  }
  return sweep_rate(system);
}

}  // namespace detail
}  // namespace almq
