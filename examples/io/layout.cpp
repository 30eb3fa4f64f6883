#include "io/layout.hpp"

#include <algorithm>

#include "io/failure.hpp"
#include "io/labels.hpp"
#include "io/unicode.hpp"

namespace io {
namespace {

using Indices = std::vector<std::size_t>;

class LayoutFinder {
 public:
  LayoutFinder(const Preview& preview, const Request& request)
      : preview_(preview), request_(request), records_(preview.records), wanted_(request.columns) {}

  Layout find() {
    if (records_.empty()) reject("there are no numbers in it");
    find_named_header();
    choose_columns();
    if (header_ == nullptr && !request_.dialect.header_line) guess_header();
    find_first_row();
    note_titles();
    count_cells();
    for (const std::size_t index : indices_) add_column(index);
    if (guessed_columns_ && preview_.extent > indices_.size()) {
      layout_.notes.push_back(message("reading column ", describe(indices_.front())));
    }
    layout_.delimiter = preview_.delimiter;
    return std::move(layout_);
  }

 private:
  [[nodiscard]] bool is_name(const std::string& column) const {
    return !column.empty() && !column_position(column, preview_.width);
  }

  /// The row that has a cell of this name: one as wide as the table if there is such a row.
  [[nodiscard]] const Record* row_naming(const std::string& name) const {
    const Record* found = nullptr;
    for (const Record& record : records_) {
      // Below the first numbers a match could be a label in the data, unless the row has none.
      const bool below = !preview_.body().empty() && record.line > preview_.body().front().line;
      if (below && (record.numbers > 0 || is_number(name))) continue;
      if (cells_named(record, name).empty()) continue;
      if (preview_.spans(record)) return &record;
      if (found == nullptr) found = &record;
    }
    const auto& comment = preview_.comment;
    if (found == nullptr && comment && !cells_named(*comment, name).empty()) return &*comment;
    return found;
  }

  void find_named_header() {
    if (const auto line = request_.dialect.header_line) {
      if (*line == 0) return;
      if (records_.front().line != *line) reject_line(*line, "empty, so it cannot be the header");
      header_ = &records_.front();
    }
    if (wanted_.front().empty() && !request_.usual_name.empty()) {
      const Record* const row = row_naming(request_.usual_name);
      if (row != nullptr && row->numbers == 0 && preview_.spans(*row))
        wanted_.front() = request_.usual_name;
    }
    for (const std::string& column : wanted_) {
      if (header_ == nullptr && is_name(column)) header_ = row_naming(column);
    }
    if (header_ == nullptr && is_default_header(records_.front())) header_ = &records_.front();
    if (header_ != nullptr) refuse_rows_above_header();
  }

  /// Two tables in one file must not lose the first without a word.
  void refuse_rows_above_header() const {
    const auto is_row = [&](const Record& record) {
      return record.line < header_->line && record.cells.size() == header_->cells.size() &&
             is_number(record.cell(0));
    };
    if (const auto row = std::ranges::find_if(records_, is_row); row != records_.end()) {
      reject_line(row->line, "numbers stand above the header on line ", header_->line,
                  "; give --header-line ", header_->line, " to ignore them");
    }
  }

  /// The rows under the header, or from the first numbers on while no header is known.
  [[nodiscard]] std::span<const Record> rows() const {
    if (header_ == nullptr) return preview_.body();
    return {std::ranges::upper_bound(records_, header_->line, {}, &Record::line), records_.end()};
  }

  [[nodiscard]] const Record* likely_header() const {
    if (header_ != nullptr) return header_;
    const Record* widest = nullptr;
    for (const Record& record : records_.first(preview_.first_numeric)) {
      if (!preview_.spans(record)) continue;
      const auto empty = [](const Record& r) { return std::ranges::count(r.cells, ""); };
      if (widest == nullptr || empty(record) < empty(*widest)) widest = &record;
    }
    const auto& comment = preview_.comment;
    return widest == nullptr && comment && preview_.spans(*comment) ? &*comment : widest;
  }

  [[nodiscard]] std::string describe(std::size_t index) const {
    const Record* const header = likely_header();
    if (header == nullptr || header->cell(index).empty()) return message(index + 1);
    return message(index + 1, " ", excerpt(header->cell(index)));
  }

  [[nodiscard]] std::string describe(const Indices& indices) const {
    constexpr std::size_t shown = 20;
    std::string text;
    for (std::size_t i = 0; i < std::min(indices.size(), shown); ++i) {
      text += (i == 0 ? "" : ", ") + describe(indices[i]);
    }
    return indices.size() > shown ? message(text, " and ", indices.size() - shown, " more") : text;
  }

  [[nodiscard]] std::size_t index_of(const std::string& column) const {
    if (const auto position = column_position(column, preview_.width)) return *position;
    const Indices found = header_ == nullptr ? Indices{} : cells_named(*header_, column);
    if (found.size() > 1) {
      reject_line(header_->line, "several columns are named ", excerpt(column), ": ",
                  describe(found), "; give the number of one");
    }
    if (found.empty()) {
      Indices all(preview_.width);
      for (std::size_t i = 0; i < all.size(); ++i) all[i] = i;
      reject("there is no column ", excerpt(column),
             "; give the name or number of one of these: ", describe(all));
    }
    return found.front();
  }

  /// The columns that hold a number and have not been asked for.
  [[nodiscard]] Indices other_numeric_columns() const {
    std::vector<bool> numeric(preview_.width, preview_.width == 1);
    for (const Record& row : rows()) {
      for (std::size_t i = 0; i < std::min(row.cells.size(), numeric.size()); ++i) {
        if (!numeric[i] && is_number(row.cells[i])) numeric[i] = true;
      }
    }
    Indices columns;
    for (std::size_t i = 0; i < numeric.size(); ++i) {
      if (numeric[i] && std::ranges::count(indices_, i) == 0) columns.push_back(i);
    }
    return columns;
  }

  /// In "[1, 2, 3]" only the 2 looks like a number.
  void refuse_bracketed_list() const {
    const Record& first = rows().empty() ? records_.front() : rows().front();
    const std::string_view cell = first.cell(0);
    const std::size_t bracket = cell.find_last_of("[({");
    if (bracket == cell.npos || !is_number(trim(cell.substr(bracket + 1)))) return;
    reject_line(first.line, excerpt(cell), " begins a list in brackets; write one number a line");
  }

  void choose_columns() {
    if (request_.row_as_list && wanted_.front().empty() && rows().size() == 1) {
      for (std::size_t i = 0; i < rows().front().extent(); ++i) indices_.push_back(i);
      return;
    }
    for (const std::string& column : wanted_) {
      if (column.empty()) continue;
      const std::size_t index = index_of(column);
      if (std::ranges::count(indices_, index) > 0) {
        reject("column ", describe(index), " is asked for twice");
      }
      indices_.push_back(index);
    }
    const std::size_t open = wanted_.size() - indices_.size();
    if (open == 0) return;
    refuse_bracketed_list();
    const Indices numeric = other_numeric_columns();
    if (numeric.empty() && indices_.empty()) {
      reject_line(records_.back().line, "no column holds a number, down to this line");
    }
    if (numeric.size() != open) {
      reject("found ", counted(numeric.size(), indices_.empty() ? "column" : "other column"),
             " of numbers", numeric.empty() ? "" : " (" + describe(numeric) + ")", " and expected ",
             open, "; ", request_.advice);
    }
    auto next = numeric.begin();
    for (std::size_t i = 0; i < wanted_.size(); ++i) {
      if (wanted_[i].empty()) indices_.insert(indices_.begin() + static_cast<long>(i), *next++);
    }
    guessed_columns_ = wanted_.front().empty();
  }

  [[nodiscard]] bool labels_columns(const Record& record) const {
    return record.numbers == 0 && is_label(record.cell(indices_.front()));
  }

  void guess_header() {
    const Record* last = nullptr;
    bool doubtful = false;
    for (const Record& record : records_.first(preview_.first_numeric)) {
      if (!preview_.spans(record) || !labels_columns(record)) continue;
      // A label right under a full header is a unit, or a value that is damaged.
      const bool under =
          last != nullptr && last->last_line + 1 == record.line &&
          std::ranges::count(last->cells, "") <= std::ranges::count(record.cells, "");
      if (!under || (preview_.extent == 1 && is_units(record))) {
        header_ = &record;
        doubtful = under;
      }
      last = &record;
    }
    if (header_ == nullptr) {
      if (!request_.row_as_list) question_first_row();
    } else if (const auto name = header_->cell(indices_.front());
               doubtful || mentions_number(name)) {
      layout_.notes.push_back(
          message("line ", header_->line, ": took ", excerpt(name), " for a column name"));
    }
  }

  void question_first_row() {
    const Doubt doubt = doubt_first_row(preview_.body());
    if (doubt == Doubt::none) return;
    const std::uint64_t line = preview_.body().front().line;
    if (doubt == Doubt::strong) {
      reject_line(line, "this row could be data or the names of the columns; give ",
                  "--header-line 0 for data or --header-line ", line, " for names");
    }
    layout_.notes.push_back(message("line ", line, ": read as data, though it is unlike the rest; ",
                                    "give --header-line ", line, " if it names the columns"));
  }

  [[nodiscard]] bool is_units(const Record& record) const {
    return labels_columns(record) && !is_fault(record.cell(indices_.front())) &&
           std::ranges::none_of(record.cells, mentions_number);
  }

  void find_first_row() {
    if (header_ != nullptr) {
      layout_.first_line = header_->last_line + 1;
      const auto below = rows();
      if (below.size() > 1 && is_units(below.front())) {
        layout_.first_line = below.front().last_line + 1;
        layout_.notes.push_back(message("line ", below.front().line,
                                        ": skipped as a row of units (",
                                        excerpt(below.front().cell(indices_.front())), ")"));
      }
      return;
    }
    if (request_.dialect.header_line) return;
    if (preview_.comment) layout_.first_line = records_.front().line;
    // Without a header, titles end at the first row that is as wide as the table or has a number.
    for (const Record& record : records_) {
      if (record.numbers > 0 || preview_.spans(record)) break;
      // A narrow header over rows with commas is what unquoted decimal commas look like.
      if (preview_.delimiter == ',' && record.extent() > 1 &&
          &record + 1 == preview_.body().data()) {
        header_ = &record;
      }
      layout_.first_line = record.last_line + 1;
    }
  }

  void note_titles() {
    const Record& first = records_.front();
    if (&first == header_ || first.line >= layout_.first_line) return;
    if (header_ != nullptr && header_->line < first.line) return;
    layout_.notes.push_back(message("skipped the text above the table, from line ", first.line,
                                    " (", excerpt(first.cell(0)), ")"));
  }

  void count_cells() {
    layout_.least_cells = header_ != nullptr ? header_->extent() : preview_.extent;
    for (const std::size_t index : indices_) {
      layout_.least_cells = std::max(layout_.least_cells, index + 1);
    }
    layout_.named_cells = header_ != nullptr ? header_->cells.size() : preview_.width;
    layout_.most_cells = std::max(layout_.named_cells, preview_.width);
  }

  /// The decimal mark that the whole table shows. Failing that, the point is the rule wherever
  /// semicolons do not hint at a spreadsheet that groups thousands with it.
  [[nodiscard]] std::optional<Decimal> presumed_mark() const {
    std::optional<Decimal> shown;
    for (const Record& row : rows()) {
      for (const std::string& cell : row.cells) {
        const auto proven = proven_mark(cell);
        if (proven && shown && proven != shown) return std::nullopt;
        if (proven) shown = proven;
      }
    }
    return shown || preview_.delimiter == ';' ? shown : Decimal::point;
  }

  void add_column(std::size_t index) {
    if (layout_.columns.empty()) presumed_ = presumed_mark();
    Column column{index, header_ == nullptr ? "" : printable(header_->cell(index)),
                  NumberColumn{request_.dialect.decimal, presumed_}};
    for (const Record& row : rows()) column.numbers.learn(row.cell(index));
    layout_.columns.push_back(std::move(column));
  }

  const Preview& preview_;
  const Request& request_;
  std::span<const Record> records_;
  std::vector<std::string> wanted_;
  const Record* header_ = nullptr;
  Indices indices_;
  bool guessed_columns_ = false;
  std::optional<Decimal> presumed_;
  Layout layout_;
};

}  // namespace

Layout find_layout(const Preview& preview, const Request& request) {
  return LayoutFinder{preview, request}.find();
}

}  // namespace io
