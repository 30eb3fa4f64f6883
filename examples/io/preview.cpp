#include "io/preview.hpp"

#include <algorithm>
#include <map>

#include "io/cells.hpp"
#include "io/failure.hpp"
#include "io/labels.hpp"
#include "io/unicode.hpp"

namespace io {
namespace {

Record record_of(const Cells& cells, std::uint64_t line, std::uint64_t last_line) {
  Record record{line, last_line, {}, 0};
  for (std::size_t i = 0; i < cells.size(); ++i) {
    record.numbers += is_number(record.cells.emplace_back(cells[i]));
  }
  return record;
}

Record uncommented(std::string_view comment, char delimiter, std::uint64_t line) {
  Cells cells{delimiter};
  cells.add_line(trim(comment).substr(1));
  return record_of(cells, line, line);
}

void measure(Preview& preview) {
  const auto& records = preview.records;
  std::map<std::size_t, std::size_t> rows_of_width;
  std::size_t most = 0;
  for (const Record& record : records) {
    if (record.numbers > 0 && ++rows_of_width[record.cells.size()] > most) {
      ++most;
      preview.width = record.cells.size();
    }
  }
  if (most == 0 && !records.empty()) preview.extent = preview.width = records.back().cells.size();
  preview.first_numeric = records.size();
  for (std::size_t i = records.size(); i-- > 0;) {
    if (records[i].numbers == 0 || records[i].cells.size() != preview.width) continue;
    preview.first_numeric = i;
    preview.extent = std::max(preview.extent, records[i].extent());
  }
}

Preview split(std::span<const std::string> lines, std::uint64_t first_line, char delimiter,
              const Dialect& dialect) {
  Preview preview;
  preview.delimiter = delimiter;
  Cells cells{delimiter};
  bool seen_numbers = false;
  std::uint64_t number = first_line - 1;
  std::uint64_t start = 0;
  for (const std::string& line : lines) {
    ++number;
    if (!cells.open()) start = number;
    const bool header = dialect.header_line == start;
    const bool comment = !cells.open() && is_comment(line, delimiter);
    if (comment && !header) {
      if (!seen_numbers && trim(line).starts_with('#')) {
        preview.comment = uncommented(line, delimiter, number);
      }
      continue;
    }
    if (!comment) cells.add_line(line);
    if (cells.open()) continue;
    Record record =
        comment ? uncommented(line, delimiter, number) : record_of(cells, start, number);
    if (header) record.numbers = 0;
    seen_numbers = seen_numbers || record.numbers > 0;
    if (record.extent() > 0) preview.records.push_back(std::move(record));
  }
  measure(preview);
  return preview;
}

/// Whether at least half the rows agree on having several columns.
bool is_table(const Preview& preview) {
  const auto body = preview.body();
  const auto regular = [&](const Record& record) { return record.cells.size() == preview.width; };
  return preview.width > 1 && !body.empty() &&
         2 * std::ranges::count_if(body, regular) >= std::ssize(body);
}

bool has_header(const Preview& preview) {
  const auto spans = [&](const Record& record) { return preview.spans(record); };
  return std::ranges::any_of(std::span{preview.records}.first(preview.first_numeric), spans) ||
         (preview.comment && spans(*preview.comment));
}

bool only_numbers(const Preview& preview) {
  return std::ranges::all_of(preview.body(), [](const Record& record) {
    return record.numbers == record.cells.size() &&
           std::ranges::none_of(record.cells, [](const auto& cell) { return cell.ends_with(','); });
  });
}

/// Whether at least half the whole lines are numbers.
bool is_column(const Preview& whole, std::optional<Decimal> mark) {
  const auto body = whole.body();
  const auto value = [&](const Record& record) {
    return is_number(record.cell(0), mark) || is_missing(record.cell(0));
  };
  return !body.empty() && 2 * std::ranges::count_if(body, value) >= std::ssize(body);
}

/// Lines such as "1,5" with no header of two names: one column of fractions, or two of integers?
bool commas_separate(const Preview& whole, const Preview& at_commas, const Request& request) {
  if (at_commas.body().front().line < whole.body().front().line) return true;
  if (request.dialect.decimal == Decimal::comma) return false;
  if (request.columns.size() > 1 || request.columns.front() == "2") return true;
  if (whole.first_numeric > 0) return false;
  const Record& first = whole.records.front();
  reject_line(first.line, excerpt(first.cell(0)),
              " could be one number or two; give --decimal comma for one",
              request.row_as_list ? " or --decimal point" : " or --delimiter ,", " for two");
}

/// Lines such as "1 500": two columns, or one with its thousands grouped?
bool spaces_separate(const Preview& whole, const Preview& at_spaces, const Request& request) {
  const Record& first = at_spaces.body().front();
  const auto is_value = [&](const Record& record) {
    return record.line < first.line || record.numbers > 0 || is_missing(record.cell(0));
  };
  if (request.row_as_list || request.columns.size() > 1 ||
      !std::ranges::all_of(whole.records, is_value)) {
    return true;
  }
  const std::string& column = request.columns.front();
  const auto names_it = [&](const Record& record) { return !cells_named(record, column).empty(); };
  if (std::ranges::any_of(std::span{whole.records}.first(whole.first_numeric), names_it))
    return false;
  if (!column.empty() && column != "1") return true;
  if (at_spaces.first_numeric > 0 && !has_header(at_spaces)) return false;
  reject_line(first.line, "the spaces could separate columns or group thousands; give ",
              "--delimiter space for columns or --delimiter none for one number a line");
}

/// Excel's "sep=;".
std::optional<char> declared_delimiter(std::span<const std::string> lines) {
  if (lines.empty()) return std::nullopt;
  std::string_view line = lines.front();
  if (line.starts_with('"')) line.remove_prefix(1);
  if (line.size() < 5 || fold(line.substr(0, 4)) != "sep=") return std::nullopt;
  return line[4];
}

}  // namespace

std::size_t Record::extent() const {
  std::size_t count = cells.size();
  while (count > 0 && cells[count - 1].empty()) --count;
  return count;
}

std::string_view Record::cell(std::size_t index) const {
  return index < cells.size() ? cells[index] : std::string_view{};
}

Preview split_preview(std::span<const std::string> lines, std::uint64_t first_line,
                      const Request& request) {
  const auto at = [&](char delimiter) {
    return split(lines, first_line, delimiter, request.dialect);
  };
  if (request.dialect.delimiter) return at(*request.dialect.delimiter);
  if (const auto declared = declared_delimiter(lines)) return at(*declared);

  // The comma comes last because it also stands inside numbers.
  std::optional<Preview> headless;
  for (const char delimiter : {'\t', ';', '|', spaces, ','}) {
    Preview preview = at(delimiter);
    if (!is_table(preview)) continue;
    if (delimiter == spaces &&
        !(only_numbers(preview) && spaces_separate(at(no_delimiter), preview, request))) {
      continue;
    }
    if (has_header(preview)) return preview;
    if (!headless) headless = std::move(preview);
  }
  if (headless && headless->delimiter != ',') return *std::move(headless);

  Preview whole = at(no_delimiter);
  if (is_column(whole, request.dialect.decimal) &&
      !(headless && commas_separate(whole, *headless, request))) {
    return whole;
  }
  if (headless) return *std::move(headless);

  // Some column is text. With no numbers at all the start of the file may still be a run of gaps.
  for (const char delimiter : {'\t', ';', '|', ','}) {
    if (Preview preview = at(delimiter); preview.width > 1) return preview;
  }
  Preview spaced = at(spaces);
  return is_table(spaced) ? std::move(spaced) : std::move(whole);
}

}  // namespace io
