#include "cli/apply.hpp"

#include <cmath>
#include <concepts>
#include <filesystem>
#include <iostream>

#include <almq/codec/codebook.hpp>

#include "cli/messages.hpp"
#include "cli/progress.hpp"
#include "io/failure.hpp"
#include "io/number_file.hpp"
#include "io/output_file.hpp"

namespace cli {
namespace {

struct Tally {
  std::uint64_t values = 0;
  std::uint64_t gaps = 0;
  std::uint64_t saturated = 0;
};

/// Gives `take` each value, NaN for a gap, once it is known that the codebook can take it.
template <std::invocable<double> Take>
Tally for_each_value(io::NumberFile& file, const almq::Codebook<double>& book, bool saturate,
                     const Take& take) {
  Tally tally;
  while (const io::Row* row = file.next()) {
    for (const double value : row->values) {
      ++tally.values;
      if (std::isnan(value)) {
        ++tally.gaps;
      } else if (!book.covers(value)) {
        if (!saturate) {
          io::reject(file.place(), ": ", value, " is beyond the envelope's last level, ",
                     book.quantize(value, almq::Uncovered::saturate),
                     "; --saturate gives it that level");
        }
        ++tally.saturated;
      }
      take(value);
    }
  }
  return tally;
}

}  // namespace

void apply(const std::vector<double>& levels, almq::Mapping mapping, const Arguments& arguments) {
  const almq::Codebook<double> book{levels, mapping};

  io::Input input = io::Input::open(arguments.source.samples.value_or("-"));
  io::Request request = arguments.source.request();
  request.eager = true;

  // Standard output cannot be taken back, so a file is checked to its end first. A pipe may never
  // end, and its reader waits for each line.
  if (input.size()) {
    Progress progress{input};
    io::NumberFile file{input, request};
    for_each_value(file, book, arguments.saturate, [&](double) { progress.count_rows(1); });
    input.seek(0);
  }
  input.before_waiting = [] { std::cout.flush(); };

  io::NumberFile file{input, request};

  const Tally tally = for_each_value(file, book, arguments.saturate, [&](double value) {
    const auto code = std::isnan(value) ? 0 : book.encode(value, almq::Uncovered::saturate);
    const std::string text =
        arguments.emit_codes ? io::message(code) : io::message(book.decode(code));
    if (!(std::cout << (std::isnan(value) ? "NaN" : text) << '\n'))
      throw std::runtime_error("standard output cannot be written");
  });
  if (tally.values == 0) io::reject(input.name(), ": there are no samples in it");

  tell(file.account(), arguments.source.quiet);
  if (tally.gaps > 0 && !arguments.source.quiet) {
    tell(io::message(input.name(), ": wrote NaN for ", io::counted(tally.gaps, "gap")));
  }
  if (tally.saturated > 0) {
    tell(io::message(input.name(), ": saturated ", io::counted(tally.saturated, "value")));
  }
}

}  // namespace cli
