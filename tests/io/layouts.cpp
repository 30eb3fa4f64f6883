// Known numbers in random layouts. Each file must be read rightly; or be refused with flags that
// then read it rightly; or, if its header is a lone number, be read with that number and say so.
#include <algorithm>
#include <cmath>
#include <random>
#include <span>
#include <sstream>

#include "io/cells.hpp"
#include "io/reading.hpp"

namespace {

using almq::detail::message;

struct Made {
  std::string file;
  io::Request request;
  std::vector<double> values;
  bool lone_number_header = false;
};

class Maker {
 public:
  explicit Maker(unsigned seed) : random_(seed) {}

  Made make() {
    const std::size_t width = 1 + below(4);
    const std::size_t wanted = below(width);
    const bool numeric_names = chance(5);
    const bool header = numeric_names || !chance(5);
    const bool units = header && !numeric_names && chance(4);
    const bool labels = width > 1 && chance(2);
    const bool r_names = labels && header && !numeric_names && !units && chance(4);
    delimiter_ = pick({",", ";", "\t", "|", "  ", ", "});
    comma_ = chance(3) && delimiter_[0] != ',';
    group_ = chance(3) && delimiter_ != "  " ? pick({comma_ ? "." : ",", "'", "\u00A0"}) : "";
    decimals_ = below(3);
    end_ = pick({"\n", "\r\n"});

    for (std::size_t i = below(3); i > 0; --i) {
      add({pick({"Monthly report", "# made by logger 2.1", "", "Exported 2024-03-01 12:00",
                 "# a, b; c", "Run 7 of 12 on the north site today"})});
    }
    std::vector<std::string> row;
    row.reserve(width + 1);
    const std::size_t year = 1990 + below(30);
    for (std::size_t i = 0; i < width; ++i) {
      row.push_back(numeric_names ? message(year + i)
                                  : message(r_names ? "\"v" : "v", i, r_names ? "\"" : ""));
    }
    made_.request.columns = {header && chance(2)
                                 ? (numeric_names ? row[wanted] : message("v", wanted))
                                 : message(wanted + labels + 1)};
    if (labels && !r_names) row.insert(row.begin(), "site");
    if (header) add(row);
    if (units) add(std::vector<std::string>(width + labels, pick({"kg", "m/s", "°C"})));
    made_.lone_number_header = numeric_names && width == 1;

    for (std::size_t n = 0, count = 3 + below(12); n < count; ++n) {
      row.clear();
      if (labels)
        row.push_back(r_names ? message("\"", n + 1, "\"") : pick({"north", "east", "A7"}));
      for (std::size_t i = 0; i < width; ++i) {
        const bool gap = n > 1 && chance(15);
        const auto [text, value] = number();
        row.push_back(gap ? "NA" : text);
        if (i == wanted && !gap) made_.values.push_back(value);
      }
      add(row);
      if (chance(20)) add({"# checked"});
    }
    for (std::size_t i = chance(3) ? 1 + below(2) : 0; i > 0; --i) {
      add({pick({"__________", "Source: the office", "Stand: 01.02.2020", "# end"})});
    }
    return made_;
  }

 private:
  std::size_t below(std::size_t count) { return random_() % count; }
  bool chance(std::size_t one_in) { return below(one_in) == 0; }
  std::string pick(std::initializer_list<const char*> texts) {
    return texts.begin()[below(texts.size())];
  }

  void add(const std::vector<std::string>& cells) {
    for (const std::string& cell : cells) {
      made_.file += (&cell == cells.data() ? "" : delimiter_) + cell;
    }
    made_.file += end_;
  }

  /// A number as the file spells it, and its value.
  std::pair<std::string, double> number() {
    const std::size_t whole = chance(2) ? below(1000) : 3000 + below(3'000'000);
    const std::size_t fraction = below(100);
    std::string text = message(whole);
    for (std::size_t at = text.size(); at > 3; at -= 3) text.insert(at - 3, group_);
    const std::string digits = message(100 + fraction).substr(1, decimals_);
    if (decimals_ > 0) text += (comma_ ? "," : ".") + digits;
    const std::string sign = chance(5) && whole > 0 ? "-" : "";
    const bool quoted = delimiter_[0] == ',' && text.find(',') != text.npos;
    return {message(quoted ? "\"" : "", sign, text, quoted ? "\"" : ""),
            std::stod(message(sign, whole, ".", digits))};
  }

  std::mt19937 random_;
  Made made_;
  std::string delimiter_, group_, end_;
  bool comma_ = false;
  std::size_t decimals_ = 0;
};

/// The requests that result from taking each flag that a message offers.
std::vector<io::Request> offered(const std::string& text, const io::Request& request) {
  std::vector<io::Request> requests;
  std::istringstream words{text};
  for (std::string flag, value; words >> flag;) {
    if (!flag.starts_with("--") || flag == "--ragged" || !(words >> value)) continue;
    io::Request changed = request;
    io::Dialect& dialect = changed.dialect;
    if (flag == "--decimal") {
      dialect.decimal = value == "point" ? io::Decimal::point : io::Decimal::comma;
    } else if (flag == "--delimiter") {
      dialect.delimiter = value == "space" ? io::spaces : value == "none" ? io::no_delimiter : ',';
    } else if (flag == "--header-line") {
      dialect.header_line = std::stoull(value);
    } else if (flag == "--lines" && std::isdigit(value[0]) != 0) {
      dialect.lines.clear();
      std::istringstream ranges{value};
      for (std::string range; std::getline(ranges, range, ',');) {
        const std::string last = range.substr(range.find('-') + 1);
        dialect.lines.push_back(
            {std::stoull(range), last.empty() ? io::last_line : std::stoull(last)});
      }
    } else {
      continue;
    }
    requests.push_back(changed);
  }
  return requests;
}

enum class Verdict { right, right_with_flags, said_so, wrong };

Verdict judge(const Made& made, const io::Request& request, int flags_left, std::string& log) {
  std::vector<double> values;
  std::string advice;
  try {
    io::Input input = io::Input::of_bytes(made.file, "f");
    io::NumberFile file{input, request};
    while (const io::Row* row = file.next()) {
      if (!std::isnan(row->values[0])) values.push_back(row->values[0]);
    }
    if (values == made.values) return Verdict::right;
    log += file.account().summary + "\n";
    if (made.lone_number_header && std::ranges::equal(std::span{values}.subspan(1), made.values)) {
      return Verdict::said_so;
    }
    // "12.345" that nothing shows to be grouped is read as a fraction, with a warning.
    for (const std::string& warning : file.account().warnings) {
      if (warning.find("--decimal comma") != warning.npos) advice = warning;
    }
  } catch (const almq::InputError& error) {
    advice = error.what();
  }
  log += advice + "\n";
  for (const io::Request& changed :
       flags_left > 0 ? offered(advice, request) : std::vector<io::Request>{}) {
    if (judge(made, changed, flags_left - 1, log) != Verdict::wrong)
      return Verdict::right_with_flags;
  }
  return Verdict::wrong;
}

}  // namespace

TEST_CASE("known numbers in random layouts are read rightly, or a named flag reads them") {
  constexpr unsigned files = 3000;
  unsigned unaided = 0;
  for (unsigned seed = 0; seed < files; ++seed) {
    const Made made = Maker{seed}.make();
    std::string log;
    const Verdict verdict = judge(made, made.request, 3, log);
    INFO("seed " << seed << ", --column " << made.request.columns[0] << "\n" << made.file << log);
    CHECK(verdict != Verdict::wrong);
    unaided += verdict == Verdict::right;
  }
  // A reader that always asked would pass the check above.
  CHECK(unaided > files * 3 / 4);
}
