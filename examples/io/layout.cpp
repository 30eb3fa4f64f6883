#include "io/layout.hpp"

#include <algorithm>
#include <array>
#include <numeric>

#include "io/cells.hpp"
#include "io/failure.hpp"
#include "io/numeric_header.hpp"
#include "io/unicode.hpp"

namespace io {
namespace {

using Indices = std::vector<std::size_t>;

/// Whether a number stands free in a cell, as in "about 12" and not in "CO2" or "m s^-1".
bool mentions_number(const Cell& cell) {
  bool in_word = false;
  for (const char c : cell.text) {
    if (c >= '0' && c <= '9' && !in_word) return true;
    in_word = c != ' ' && (in_word || ((c | 0x20) >= 'a' && (c | 0x20) <= 'z'));
  }
  return false;
}

/// What an instrument logs in place of a reading.
bool is_fault(const Cell& cell) {
  constexpr std::array<std::string_view, 15> words{
      "err", "error", "fail",     "failed",   "fault",   "invalid", "bad", "ol",
      "ovl", "over",  "overflow", "overload", "timeout", "offline", "?"};
  return std::ranges::count(words, fold(cell.text)) > 0;
}

/// A line that is drawn under a header.
bool is_rule(const Record& row) {
  return row.text.size() > 2 && row.text.find_first_not_of("-=_+|: \t") == row.text.npos;
}

/// ",0,1": what pandas writes for an index and columns without names.
bool is_default_header(const Record& row) {
  for (std::size_t i = 1; i < row.cells.size(); ++i) {
    if (row[i].text != message(i - 1)) return false;
  }
  return row[0].text.empty();
}

class LayoutFinder {
 public:
  LayoutFinder(const Block& block, const Request& request)
      : block_(block), request_(request), dialect_(request.dialect), wanted_(request.columns) {}

  Layout find() {
    if (block_.rows.empty()) reject("there are no numbers in it");
    const Record& last = block_.rows.back();
    if (block_.data().empty() && !block_.header && last.words == last.cells.size() &&
        last.line >= preview_rows) {
      refuse_no_numbers();
    }
    layout_.delimiter = block_.delimiter;
    layout_.warnings = block_.warnings;
    find_header();
    line_up_names();
    choose_columns();
    find_first_line();
    if (dialect_.lines.empty() && !dialect_.header_line && !request_.levels) question_first_row();
    describe_columns();
    layout_.settled = !block_.data().empty() && (block_.data().size() > 1 || block_.width == 1 ||
                                                 header_ != nullptr || rows().front().words == 0);
    return std::move(layout_);
  }

 private:
  [[noreturn]] void refuse_no_numbers() const {
    const std::uint64_t line = block_.rows.back().line;
    reject("no column holds a number down to line ", line,
           line < preview_rows ? ""
                               : message(", and the layout is sought in at most ", preview_rows,
                                         " rows or ", preview_bytes, " bytes"),
           request_.remedy("--lines FIRST- if the data starts later, or --delimiter"));
  }

  /// The rows from the first line of data on, as far as it is known.
  [[nodiscard]] std::span<const Record> rows() const {
    return {std::ranges::lower_bound(block_.rows, layout_.first_line, {}, &Record::line),
            block_.rows.end()};
  }

  [[nodiscard]] std::string_view name(std::size_t index) const {
    return header_ == nullptr || index < shift_ ? std::string_view{}
                                                : (*header_)[index - shift_].text;
  }

  [[nodiscard]] std::string labels(const Indices& indices) const {
    constexpr std::size_t shown = 20;
    std::string text;
    for (std::size_t i = 0; i < std::min(indices.size(), shown); ++i) {
      text += (i == 0 ? "" : ", ") + column_label(indices[i], name(indices[i]));
    }
    return indices.size() > shown ? message(text, " and ", indices.size() - shown, " more") : text;
  }

  /// Whether a row of words could be the names or the units of the columns.
  [[nodiscard]] bool is_heading(const Record& row) const {
    return row.numbers == 0 && !is_rule(row) &&
           (block_.words_over_numbers(row) > 0 || (block_.data().empty() && row.words > 0));
  }

  /// The last run of headings above the data holds the names, then the units. The fullest is first.
  [[nodiscard]] const Record* likely_header() const {
    const Record* header = nullptr;
    const Record* before = nullptr;
    bool after_numbers = false;
    for (const Record& row : block_.above()) {
      after_numbers = after_numbers || (header != nullptr && block_.spans(row) && row.numbers > 0);
      if (!block_.spans(row) || !is_heading(row)) continue;
      if (after_numbers && row.words < header->words) continue;  // A label and its gaps.
      const bool under =
          before != nullptr && before->last_line + 1 == row.line && row.words <= header->words;
      // Over a single column a title looks like a name, so the last line is taken for the name.
      if (!under || (block_.extent == 1 && !is_fault(row[0]) && !mentions_number(row[0]))) {
        header = &row;
      }
      before = &row;
    }
    return header;
  }

  void find_header() {
    if (block_.header) header_ = &*block_.header;
    if (const auto line = dialect_.header_line; line > 0U && header_ == nullptr) {
      reject_line(line.value_or(0),
                  "empty, so it cannot be the header; give another --header-line");
    }
    if (wanted_.front().empty() && !request_.usual_name.empty() && dialect_.header_line != 0U) {
      const Record* const row = block_.row_naming(request_.usual_name, dialect_);
      if (row != nullptr && row->numbers == 0 && block_.spans(*row)) {
        wanted_.front() = request_.usual_name;
        header_ = row;
      }
    }
    if (dialect_.header_line) return;
    if (header_ != nullptr) return refuse_rows_above_header();
    for (const Record& row : std::span{block_.rows}.first(
             std::min(block_.start + dialect_.lines.empty(), block_.rows.size()))) {
      if (block_.spans(row) && is_default_header(row)) header_ = &row;
    }
    if (header_ == nullptr) header_ = likely_header();
    if (header_ != nullptr && block_.extent == 1 && mentions_number((*header_)[0])) {
      layout_.warnings.push_back(message("line ", header_->line, ": took ",
                                         excerpt((*header_)[0].text), " for a column name"));
    }
    const Record* const comment = block_.last_comment();
    if (header_ != nullptr || comment == nullptr || block_.width == 1) return;
    layout_.names_from_comment = block_.spans(*comment) && is_heading(*comment);
    if (layout_.names_from_comment) header_ = comment;
  }

  /// Two tables in one file must not lose the first without a word.
  void refuse_rows_above_header() const {
    for (const Record& row : block_.rows) {
      if (row.line >= header_->line || !dialect_.lines.empty()) return;
      if (row.cells.size() == header_->cells.size() && row[0].kind == Kind::number) {
        reject_line(row.line, "numbers stand above the header on line ", header_->line,
                    request_.remedy(message("--header-line ", header_->line, " to ignore them")));
      }
    }
  }

  /// Names are used only where it is clear which column each stands over.
  void line_up_names() {
    if (header_ == nullptr || dialect_.ragged) return;
    const Record& header = *header_;
    const bool lone_mark = block_.delimiter == spaces && !header.text.starts_with('"') &&
                           without_comment_mark(header[0].text).empty();
    if (!lone_mark && header.extent <= block_.width && header.cells.size() >= block_.extent) return;
    // R and pandas give no name to the column of row names. R quotes both, and pandas indents.
    const bool quoted = header.text.starts_with('"') && !block_.data().empty() &&
                        block_.data().front().text.starts_with('"');
    const bool numbered =
        block_.rows_are_numbered() && (header.extent == 1 || header.text.starts_with(' '));
    if (header.extent + 1 == block_.width && !lone_mark && (quoted || numbered)) {
      shift_ = 1;
      return;
    }
    for (std::string& column : wanted_) {
      const Indices found =
          column.empty() || position_of(column) ? Indices{} : header.cells_named(column);
      if (found.empty()) continue;
      refuse_split_numbers(header);
      // Surplus names cannot displace the first.
      if (found.front() == 0 && header.extent > block_.width) return;
      reject_line(header.line, "it has ", counted(header.extent - lone_mark, "name"), " for ",
                  counted(block_.extent, "column"), ", so it is not clear which is ",
                  excerpt(column),
                  request_.remedy(message("--column with its number, from 1 to ", block_.extent)));
    }
    layout_.first_line = header.last_line + 1;
    header_ = nullptr;
  }

  [[nodiscard]] std::optional<std::size_t> position_of(const std::string& column) const {
    return request_.by == ColumnBy::name ? std::nullopt : column_position(column, block_.width);
  }

  [[nodiscard]] std::size_t index_of(const std::string& column) const {
    Indices named;
    if (header_ != nullptr && request_.by != ColumnBy::position)
      named = header_->cells_named(column);
    for (std::size_t& index : named) index += shift_;
    if (const auto position = position_of(column)) {
      if (named.empty() || std::ranges::count(named, *position) > 0) return *position;
      reject(excerpt(column), " is the name of column ", named.front() + 1, " and the position of ",
             "another; give --column-by name or --column-by position");
    }
    if (named.size() == 1) return named.front();
    if (named.size() > 1) {
      reject_line(header_->line, "several columns are named ", excerpt(column), ": ", labels(named),
                  request_.remedy("--column with the number of one"));
    }
    Indices all(block_.width);
    std::iota(all.begin(), all.end(), 0);
    reject("there is no column ", excerpt(column),
           "; give --column with the name or number of one of these: ", labels(all));
  }

  /// The columns that hold a number and have not been asked for.
  [[nodiscard]] Indices other_columns(bool with_symbols) const {
    std::vector<bool> numeric(block_.width, block_.width == 1);
    for (const Record& row : block_.data()) {
      if (header_ != nullptr && row.line <= header_->line) continue;
      if (!dialect_.ragged && !block_.spans(row)) continue;
      for (std::size_t i = 0; i < std::min(row.extent, block_.width); ++i) {
        const bool bare = row[i].number.symbol == 0 && !row[i].number.bracketed;
        if (row[i].kind == Kind::number && (bare || with_symbols)) numeric[i] = true;
      }
    }
    for (const std::size_t index : indices_) numeric[std::min(index, block_.width - 1)] = false;
    Indices columns;
    for (std::size_t i = 0; i < numeric.size(); ++i) {
      if (numeric[i]) columns.push_back(i);
    }
    return columns;
  }

  void choose_columns() {
    for (const std::string& column : wanted_) {
      if (column.empty()) continue;
      const std::size_t index = index_of(column);
      if (std::ranges::count(indices_, index) > 0) {
        reject("column ", labels({index}), " is asked for twice");
      }
      indices_.push_back(index);
    }
    const std::size_t open = wanted_.size() - indices_.size();
    if (open == 0) return;
    const Record& first = block_.data().empty() ? block_.rows.front() : block_.data().front();
    // In "array([1, 2, 3])" only the 2 looks like a number.
    if (const std::size_t bracket = first[0].text.find_last_of("[({");
        bracket != std::string::npos && parse_cell(trim(first[0].text).substr(bracket + 1))) {
      reject_line(first.line, excerpt(first[0].text),
                  " begins a list in brackets; write one number a line, or a JSON array");
    }
    Indices found = other_columns(true);
    if (found.empty() && indices_.empty()) refuse_no_numbers();
    if (request_.levels && block_.data().size() == 1) {
      indices_.resize(first.extent);
      return std::iota(indices_.begin(), indices_.end(), 0);
    }
    if (request_.all) {
      // A first column without a name, among named ones, labels the rows.
      const bool labelled = header_ != nullptr && name(0).empty() && found.size() > 1;
      indices_.assign(found.begin() + (labelled && found.front() == 0), found.end());
      return;
    }
    if (found.size() > open && other_columns(false).size() == open) found = other_columns(false);
    if (found.size() != open) {
      reject("found ", counted(found.size(), indices_.empty() ? "column" : "other column"),
             " of numbers", found.empty() ? "" : " (" + labels(found) + ")", " and expected ", open,
             "; ", request_.advice);
    }
    auto next = found.begin();
    for (std::size_t i = 0; i < wanted_.size(); ++i) {
      if (wanted_[i].empty()) indices_.insert(indices_.begin() + static_cast<long>(i), *next++);
    }
  }

  /// Whether a row between the header and the data gives units, and is not a damaged value.
  [[nodiscard]] bool is_units(const Record& row, bool first) const {
    const Cell& cell = row[indices_.front()];
    if (is_fault(cell)) return false;
    if (!block_.spans(row)) return cell.kind == Kind::word || is_heading(row);
    const std::size_t words = block_.words_over_numbers(row);
    if (row.numbers > 0 || words == 0) return false;
    return words > 1 || (first && std::ranges::none_of(row.cells, mentions_number));
  }

  void find_first_line() {
    std::uint64_t& first = layout_.first_line;
    if (!dialect_.lines.empty()) {
      first = dialect_.lines.front().first;
    } else if (header_ != nullptr && !layout_.names_from_comment) {
      first = header_->last_line + 1;
      for (const Record& row : block_.above()) {
        if (row.line < first) continue;
        if (!is_rule(row) &&
            !is_units(row, &row == rows().data() && first == header_->last_line + 1))
          break;
        first = row.last_line + 1;
        const Cell& cell = row[indices_.front()];
        if (is_rule(row) || block_.words_over_numbers(row) > 1 || !block_.spans(row)) continue;
        layout_.warnings.push_back(
            message("line ", row.line, ": skipped as a row of units (", excerpt(cell.text), ")"));
      }
    } else if (dialect_.header_line != 0U) {
      skip_titles();
    }
  }

  /// Without a header, titles end at the first row that is as wide as the table or has no words.
  void skip_titles() {
    std::uint64_t& first = layout_.first_line;
    if (!block_.comments.empty() && block_.comments.front().line < block_.rows.front().line) {
      first = std::max(first, block_.rows.front().line);
    }
    for (const Record& row : block_.above()) {
      const bool marked = without_comment_mark(row[0].text).empty() && !row[0].text.empty();
      const bool title = block_.spans(row) ? marked || is_rule(row) || is_heading(row)
                                           : row.words > 0 || row.numbers == 0;
      if (row.line < first) continue;
      if (!title) break;
      first = row.last_line + 1;
      if (&row + 1 == block_.data().data()) refuse_split_numbers(row);
    }
  }

  /// Too few names over rows such as "mon,1,5" are what decimal commas without quotes look like.
  void refuse_split_numbers(const Record& names) const {
    if (block_.delimiter != ',' || block_.data().empty() || !dialect_.lines.empty()) return;
    const Record& row = block_.data().front();
    const auto split = [](const Cell& whole, const Cell& fraction) {
      return whole.kind == Kind::number && fraction.kind == Kind::number &&
             (whole.text + fraction.text).find('.') == std::string::npos;
    };
    if (names.extent < 2 || names.extent >= block_.extent || dialect_.ragged ||
        row.text.find('"') != row.text.npos ||
        std::ranges::adjacent_find(row.cells, split) == row.cells.end()) {
      return;
    }
    reject_line(
        row.line, "this row has ", row.extent, " cells under ", names.extent,
        " names; put quotes round any number that holds a comma",
        request_.remedy(message("--lines ", row.line, "- and --column NUMBER if none does")));
  }

  void question_first_row() {
    if (rows().size() < 2 || !block_.spans(rows().front())) return;
    const bool headed = header_ != nullptr && !layout_.names_from_comment;
    const Doubt doubt = doubt_first_row(block_, rows(), headed);
    const std::uint64_t line = rows().front().line;
    if (doubt == Doubt::strong) {
      reject_line(line, "this row could be data or the names of the columns; give --lines ", line,
                  "- for data or --header-line ", line, " for names");
    }
    if (doubt == Doubt::slight) {
      layout_.warnings.push_back(message("line ", line, ": read as data, though it is unlike the ",
                                         "rest; give --header-line ", line,
                                         " if it names the columns"));
    }
  }

  void describe_columns() {
    if (!block_.data().empty()) layout_.block_line = block_.data().front().line;
    layout_.header_line = header_ != nullptr ? header_->line : 0;
    layout_.least_cells = std::max(std::ranges::max(indices_) + 1, block_.extent);
    layout_.most_cells = std::max(block_.width, layout_.least_cells);
    if (header_ != nullptr && header_->extent <= block_.width) {
      layout_.least_cells = std::max(std::ranges::max(indices_) + 1, header_->extent + shift_);
      layout_.most_cells = std::max(header_->cells.size() + shift_, layout_.least_cells);
    }
    // For each decimal mark, the columns that prove it: two are enough to know of another.
    std::array<Indices, 2> proving;
    for (const Record& row : rows()) {
      for (std::size_t i = 0; i < row.extent && block_.spans(row); ++i) {
        const auto mark = row[i].number.proves;
        if (!mark || row[i].kind != Kind::number) continue;
        Indices& columns = proving.at(static_cast<std::size_t>(*mark));
        if (columns.empty() || (columns.size() == 1 && columns[0] != i)) columns.push_back(i);
      }
    }
    const auto& [points, commas] = proving;
    for (const std::size_t index : indices_) {
      // Semicolons hint at a spreadsheet that groups thousands with the point.
      NumberColumn::Evidence evidence{
          dialect_.decimal, {}, block_.delimiter != ';' && commas.empty()};
      if (commas.empty() && !points.empty() && points != Indices{index}) {
        evidence.shown_by_other_columns = Decimal::point;
      } else if (points.empty() && !commas.empty() && commas != Indices{index}) {
        evidence.shown_by_other_columns = Decimal::comma;
      }
      layout_.columns.push_back({index, printable(name(index)), NumberColumn{evidence}});
    }
    for (const Record& row : rows()) {
      for (Column& column : layout_.columns) {
        if (column.index >= row.extent && request_.all) break;
        if (row[column.index].kind == Kind::number) column.numbers.learn(row[column.index].number);
      }
    }
  }

  const Block& block_;
  const Request& request_;
  const Dialect& dialect_;
  std::vector<std::string> wanted_;
  const Record* header_ = nullptr;
  /// 1 if the header's first name stands over the second column.
  std::size_t shift_ = 0;
  Indices indices_;
  Layout layout_;
};

}  // namespace

Layout find_layout(const Block& block, const Request& request) {
  return LayoutFinder{block, request}.find();
}

std::string column_label(std::size_t index, std::string_view name) {
  return name.empty() ? message(index + 1) : message(index + 1, " ", excerpt(name));
}

}  // namespace io
