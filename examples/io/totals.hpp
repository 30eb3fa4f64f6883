// Rows that sum up the others, and so are no samples.
#pragma once

#include <cmath>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace io {

/// "Total", "Mean:" and the like.
bool is_total_label(std::string_view cell);

class Totals {
 public:
  /// With `keep`, the user has said which lines are data, and none is skipped.
  explicit Totals(bool keep) : keep_(keep) {}

  /// Whether a row is labelled as the total, subtotal or mean of the values so far, and equals it
  /// as `text` prints it. Any other row's value is added to them.
  bool skips(std::span<const std::string_view> cells, std::string_view text, double value,
             std::uint64_t line);
  /// Takes note of the label of a row that is read, but has no value to compare with the total.
  void note_unchecked(std::span<const std::string_view> cells, std::uint64_t line);
  /// Adds the value of a row without such a label.
  void add(double value, std::uint64_t line) {
    unlabelled_sum_ = count_ > 2 && std::abs(value - sum_) < 1e-9 * std::abs(sum_) ? line : 0;
    sum_ += value;
    ++count_;
    last_data_ = line;
  }
  [[nodiscard]] std::uint64_t last_data() const { return last_data_; }
  /// The line of a skipped mean that data has followed, which makes it as likely a category; or 0.
  [[nodiscard]] std::uint64_t mean_among_data() const { return last_data_ > mean_ ? mean_ : 0; }
  [[nodiscard]] std::vector<std::string> warnings() const;

 private:
  bool keep_;
  double sum_ = 0;
  /// The sum when the last total was skipped, from which a subtotal counts.
  double sum_at_skip_ = 0;
  double count_ = 0;
  /// Lines, or 0.
  std::uint64_t last_data_ = 0, skipped_ = 0, mean_ = 0, labelled_data_ = 0, unlabelled_sum_ = 0;
};

}  // namespace io
