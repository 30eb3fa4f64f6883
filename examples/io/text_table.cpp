#include "io/text_table.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

#include "io/cells.hpp"
#include "io/failure.hpp"
#include "io/layout.hpp"
#include "io/limits.hpp"
#include "io/lines.hpp"
#include "io/unicode.hpp"

namespace io {
namespace {

constexpr double gap = std::numeric_limits<double>::quiet_NaN();

Layout layout_of(Lines& lines, const Request& request) {
  const std::uint64_t header_line = request.dialect.header_line.value_or(0);
  while (lines.number() + 1 < header_line) {
    if (!lines.next()) reject("it ends before line ", header_line, ", which --header-line names");
  }
  return find_layout(split_preview(lines.preview(), lines.number() + 1, request), request);
}

bool is_summary_label(std::string_view cell) {
  constexpr std::array<std::string_view, 9> labels{
      "total", "totals", "grand total", "sum", "summe", "gesamt", "mean", "average", "subtotal"};
  if (cell.ends_with(':')) cell.remove_suffix(1);
  return std::ranges::any_of(labels, [&](std::string_view label) {
    return label.size() == cell.size() && (cell.front() | 0x20) == label.front() &&
           fold(cell) == label;
  });
}

class TextTable final : public RowReader {
 public:
  TextTable(Input& input, const Request& request)
      : lines_(input), layout_(layout_of(lines_, request)), cells_(layout_.delimiter) {
    while (lines_.number() + 1 < layout_.first_line && lines_.next()) {
    }
  }

  // Empty rows are gaps only where data follows them, so they wait for the next full row.
  bool read(Row& row) override {
    while (!held_) {
      if (!split_next_row()) return false;
      held_ = !is_empty_row();
      if (!held_ && cells_.size() >= layout_.least_cells) ++empty_rows_;
    }
    row.blank = empty_rows_ > 0;
    row.number = line_ - empty_rows_;
    row.values.assign(layout_.columns.size(), gap);
    if (row.blank) {
      --empty_rows_;
    } else {
      held_ = false;
      check_shape();
      convert(row);
    }
    return true;
  }

  [[nodiscard]] const char* unit() const override { return "line"; }
  [[nodiscard]] std::string column_name() const override { return layout_.columns.front().name; }

  [[nodiscard]] std::vector<std::string> notes() const override {
    std::vector<std::string> notes = layout_.notes;
    if (comments_ > 0)
      notes.push_back("skipped " + counted(comments_, "comment") + " among the rows");
    if (summary_line_ > 0) {
      notes.push_back(
          message("line ", summary_line_, ": skipped as the total or mean of the rows above"));
    }
    if (doubtful_line_ > 0) {
      notes.push_back(message("line ", doubtful_line_,
                              ": labelled like a total, but read as data, ",
                              "since it is not the total or mean of the rows above"));
    }
    if (closing_sum_line_ > 0) {
      notes.push_back(message("line ", closing_sum_line_, ": read as data, though it is the sum ",
                              "of the rows above; remove it if it is a total"));
    }
    return notes;
  }

 private:
  bool split_next_row() {
    auto line = lines_.next();
    for (; line && is_comment(*line, layout_.delimiter); line = lines_.next()) {
      if (is_hidden_number(trim(*line))) break;
      if (rows_ > 0 && trim(*line).starts_with('#')) ++comments_;
    }
    if (!line) return false;
    line_ = lines_.number();
    written_empty_ = trim(*line) == "\"\"";
    cells_.add_line(*line);
    while (cells_.open() && cells_.bytes() <= max_line_bytes && (line = lines_.next())) {
      cells_.add_line(*line);
    }
    if (cells_.open() || (cells_.stray_quote() && lines_.number() > line_)) {
      reject_line(line_, "a quote opens here and is not closed");
    }
    return true;
  }

  /// A spreadsheet shows ##### for a number that is wider than its column.
  [[nodiscard]] bool is_hidden_number(std::string_view line) const {
    return layout_.most_cells == 1 && (rows_ > 0 || !column_name().empty()) && line.size() > 1 &&
           line.find_first_not_of('#') == line.npos;
  }

  [[nodiscard]] bool is_empty_row() const {
    for (std::size_t i = 0; i < cells_.size(); ++i) {
      if (!cells_[i].empty()) return false;
    }
    return !written_empty_;
  }

  void check_shape() {
    bool fits = layout_.least_cells <= cells_.size() && cells_.size() <= layout_.most_cells;
    for (std::size_t i = layout_.named_cells; fits && i < cells_.size(); ++i)
      fits = cells_[i].empty();
    if (!fits) {
      reject_line(line_, "this row has ", counted(cells_.size(), "cell"), " and the table has ",
                  counted(layout_.named_cells, "column"), "; ",
                  cells_.size() < layout_.least_cells
                      ? "complete the row, or start it with \"# \" to skip it"
                      : "put quotes round any cell that holds the delimiter");
    }
    const bool hash = cells_[0].starts_with('#') && !is_spreadsheet_error(cells_[0]);
    if (rows_++ == 0) hash_labels_ = hash;
    if (hash && !hash_labels_ && is_number(cells_[0].substr(1))) {
      reject_line(line_, excerpt(cells_[0]),
                  " could be a label or a comment; start a comment with \"# \"");
    }
  }

  void convert(Row& row) {
    for (std::size_t i = 0; i < layout_.columns.size(); ++i) {
      Column& column = layout_.columns[i];
      try {
        row.values[i] = column.numbers.read(cells_[column.index]);
      } catch (const almq::InputError& error) {
        reject("line ", line_, ", column ",
               column.name.empty() ? message(column.index + 1) : excerpt(column.name), ": ",
               error.what());
      }
    }
    const double value = row.values.front();
    if (std::isnan(value)) return;
    const bool is_sum = summed_ > 2 && std::abs(value - sum_) < 1e-9 * std::abs(sum_);
    closing_sum_line_ = is_sum ? line_ : 0;
    if (has_summary_label()) {
      if (summarises(value)) {
        summary_line_ = line_;
        closing_sum_line_ = 0;
        std::ranges::fill(row.values, gap);
        return;
      }
      if (doubtful_line_ == 0) doubtful_line_ = line_;
    }
    sum_ += value;
    ++summed_;
  }

  [[nodiscard]] bool has_summary_label() const {
    for (std::size_t i = 0; cells_.size() > 1 && i < cells_.size(); ++i) {
      if (is_summary_label(cells_[i])) return true;
    }
    return false;
  }

  /// The tolerance allows for a spreadsheet's rounding. Once the label has marked a row of data, it
  /// is taken for a category, and a later match for chance.
  [[nodiscard]] bool summarises(double value) const {
    const double rounding = 0.501 * last_digit_unit(cells_[layout_.columns.front().index]);
    const auto near = [&](double x) {
      return std::abs(value - x) <= std::max(rounding, 1e-3 * std::abs(x));
    };
    return summed_ > 1 && doubtful_line_ == 0 &&
           (near(sum_) || near(sum_ / static_cast<double>(summed_)));
  }

  Lines lines_;
  Layout layout_;
  Cells cells_;
  std::uint64_t line_ = 0;
  /// The row is "", which is how a writer of CSV marks a gap in a table of one column.
  bool written_empty_ = false;
  bool held_ = false;
  bool hash_labels_ = false;
  std::uint64_t empty_rows_ = 0;
  std::uint64_t rows_ = 0;
  std::uint64_t comments_ = 0;
  double sum_ = 0;
  std::uint64_t summed_ = 0;
  std::uint64_t summary_line_ = 0;
  std::uint64_t doubtful_line_ = 0;
  std::uint64_t closing_sum_line_ = 0;
};

}  // namespace

std::unique_ptr<RowReader> read_text_table(Input& input, const Request& request) {
  return std::make_unique<TextTable>(input, request);
}

}  // namespace io
