// Lists of numbers, in whatever container the caller has them.
#pragma once

#include <concepts>
#include <cstddef>
#include <iterator>
#include <type_traits>
#include <utility>
#include <vector>

namespace almq {
namespace detail {

/// `char` is left out so that a string is not taken for data.
template <class T>
concept DataNumber =
    std::is_arithmetic_v<std::remove_cvref_t<T>> && !std::same_as<std::remove_cvref_t<T>, char>;

template <class Range>
concept Iterable = requires(const Range& range) {
  { *std::begin(range) } -> DataNumber;
};

/// Eigen gives iterators to vectors only.
template <class Range>
concept Matrix = requires(const Range& range) {
  { range(range.rows(), range.cols()) } -> DataNumber;
};

template <Matrix M>
struct ByColumns {
  const M* matrix;
  std::ptrdiff_t row = 0;
  std::ptrdiff_t column = 0;

  auto operator*() const { return (*matrix)(row, column); }
  ByColumns& operator++() {
    if (++row == matrix->rows()) {
      row = 0;
      ++column;
    }
    return *this;
  }
};

}  // namespace detail

/// A sized range of integers or floating-point numbers, or a dense Eigen matrix of them, which is
/// read column by column. It need not be contiguous.
template <class Range>
concept NumberRange =
    (detail::Iterable<Range> || detail::Matrix<Range>) && requires(const Range& range) {
      { std::size(range) } -> std::integral;
    };

namespace detail {

/// A cursor with `*` and `++`.
template <NumberRange Range>
auto first_number(const Range& range) {
  if constexpr (Iterable<Range>) {
    return std::begin(range);
  } else {
    return ByColumns<Range>{&range};
  }
}

}  // namespace detail

/// A `std::vector<double>` that any NumberRange converts to.
class Numbers : public std::vector<double> {
 public:
  using std::vector<double>::vector;
  Numbers() = default;
  Numbers(std::vector<double> values) : vector(std::move(values)) {}

  template <NumberRange Range>
  Numbers(const Range& range) : vector(static_cast<std::size_t>(std::size(range))) {
    auto next = detail::first_number(range);
    for (double& value : *this) {
      value = static_cast<double>(*next);
      ++next;
    }
  }
};

}  // namespace almq
