#include "cli/apply.hpp"

#include <cmath>
#include <concepts>
#include <iostream>

#include <almq/codec/codebook.hpp>

#include "cli/messages.hpp"
#include "cli/progress.hpp"
#include "io/failure.hpp"
#include "io/number_file.hpp"

namespace cli {
namespace {

/// Gives `take` each row's value, NaN for a gap, until it returns false. Returns the notes.
template <std::predicate<double> Take>
std::vector<std::string> for_each_row(io::Input& input, const almq::Codebook<double>& book,
                                      const Arguments& arguments, const Take& take) {
  io::NumberFile file{input,
                      {.columns = {arguments.source.column}, .dialect = arguments.source.dialect}};
  std::uint64_t rows = 0;
  std::uint64_t gaps = 0;
  std::uint64_t saturated = 0;
  while (const io::Row* row = file.next()) {
    const double value = row->values.front();
    ++rows;
    if (std::isnan(value)) {
      ++gaps;
    } else if (!book.covers(value)) {
      if (!arguments.saturate) {
        io::reject(file.place(), ": ", value, " is beyond the envelope's last level, ",
                   book.quantize(value, almq::Uncovered::saturate),
                   "; --saturate gives it that level");
      }
      ++saturated;
    }
    if (!take(value)) break;
  }
  if (rows == 0) io::reject(input.name(), ": there are no samples in it");
  std::vector<std::string> notes = file.notes();
  if (gaps > 0)
    notes.push_back(io::message(input.name(), ": printed NaN for ", io::counted(gaps, "row"),
                                " with no value"));
  if (saturated > 0)
    notes.push_back(io::message(input.name(), ": saturated ", io::counted(saturated, "value")));
  return notes;
}

}  // namespace

void apply(const std::vector<double>& levels, almq::Mapping mapping, const Arguments& arguments) {
  const almq::Codebook<double> book{levels, mapping};
  std::vector<std::string> lines;
  lines.reserve(book.size());
  for (std::size_t code = 0; code < book.size(); ++code) {
    lines.push_back(arguments.emit_codes ? io::message(code, "\n")
                                         : io::message(book.decode(code), "\n"));
  }
  const std::string gap = "NaN\n";

  io::Input input = io::Input::open(arguments.source.samples.value_or("-"));
  // A file is checked to its end first, so that a bad row leaves no output. A pipe may never end.
  if (input.size()) {
    Progress progress{input};
    for_each_row(input, book, arguments, [&](double) {
      progress.count_row();
      return true;
    });
    input.seek(0);
  }
  tell_each(for_each_row(input, book, arguments, [&](double value) {
    std::cout << (std::isnan(value) ? gap : lines[book.encode(value, almq::Uncovered::saturate)]);
    return std::cout.good();
  }));
}

}  // namespace cli
