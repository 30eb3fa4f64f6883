#include "io/codebook_file.hpp"

#include <cmath>
#include <nlohmann/json.hpp>

#include <almq/core/limits.hpp>

#include "io/cells.hpp"
#include "io/decoder.hpp"
#include "io/failure.hpp"
#include "io/limits.hpp"
#include "io/npy.hpp"
#include "io/number_file.hpp"
#include "io/unicode.hpp"

namespace io {
namespace {

using Json = nlohmann::json;

/// Sorting a list would renumber its codes behind the user's back, so it must come sorted.
void add_level(std::vector<double>& levels, double level) {
  if (std::isnan(level)) reject("level ", levels.size() + 1, " is missing");
  if (!levels.empty() && level <= levels.back()) {
    reject("level ", levels.size() + 1, " is ", level, " after ", levels.back(),
           "; levels must be strictly ascending");
  }
  if (levels.size() == almq::max_design_levels) {
    reject("more levels than the limit of ", almq::max_design_levels);
  }
  levels.push_back(level);
}

CodebookFile from_list(Input& input, std::optional<Decimal> decimal) {
  NumberFile file{
      input,
      {.dialect = {.decimal = decimal},
       .usual_name = "level",
       .row_as_list = true,
       .advice = "give the levels as one column or one row, or name their column \"level\""}};
  CodebookFile book;
  while (const Row* row = file.next()) {
    if (row->blank) continue;
    at_place(file.place(), [&] {
      for (const double level : row->values) add_level(book.levels, level);
    });
  }
  book.notes = file.notes();
  return book;
}

std::vector<double> levels_of(const Json& array) {
  if (!array.is_array()) reject("\"levels\" must be an array of numbers");
  std::vector<double> levels;
  for (const Json& level : array) {
    if (!level.is_number()) {
      reject("level ", levels.size() + 1, " is a JSON ", level.type_name(), ", not a number");
    }
    add_level(levels, level.get<double>());
  }
  return levels;
}

Json parse(const std::string& text) {
  const auto limit_depth = [](int depth, Json::parse_event_t, const Json&) {
    if (depth > max_json_depth) reject("the JSON nests deeper than the limit of ", max_json_depth);
    return true;
  };
  try {
    return Json::parse(text, limit_depth);
  } catch (const Json::exception& error) {
    const std::string_view what = error.what();
    reject("not valid JSON: ", shortened(what.substr(what.find("] ") + 2), 200));
  }
}

CodebookFile from_json(const std::string& text) {
  const Json json = parse(text);
  if (json.is_array()) return {levels_of(json), {}, {}};
  const auto field = [&](const char* name) -> const Json& {
    if (!json.contains(name)) reject("not an almq codebook: it has no \"", name, "\"");
    return json[name];
  };
  if (field("format") != codebook_format) {
    reject("not an almq codebook: its \"format\" is not \"", codebook_format, "\"");
  }
  if (field("version") != codebook_version) {
    reject("the codebook's version is ", shortened(field("version").dump(), 20),
           ", and this almq reads version ", codebook_version);
  }
  if (!field("rule").is_string()) reject("\"rule\" must be the name of a rule");
  return {levels_of(field("levels")), field("rule").get<std::string>(), {}};
}

std::string whole_text(Input& input) {
  std::string text;
  for (Decoder decoder{input}; decoder.append_to(text);) {
    if (input.size().value_or(input.position()) > max_codebook_bytes) {
      reject("larger than the limit of ", max_codebook_bytes, " bytes for a codebook");
    }
  }
  return text;
}

/// The text with its comments and Markdown fences blanked, so that line numbers stay true.
std::string without_comments(std::string text) {
  for (std::size_t start = 0, end = 0; start < text.size(); start = end + 1) {
    end = std::min(text.find_first_of("\r\n", start), text.size());
    const std::string_view line = trim(std::string_view{text}.substr(start, end - start));
    if (is_comment(line, spaces) || line.starts_with("//"))
      text.replace(start, end - start, end - start, ' ');
  }
  return text;
}

CodebookFile from_text(Input& input, std::optional<Decimal> decimal) {
  const std::string text = at_place(input.name(), [&] { return whole_text(input); });
  const std::string bare = without_comments(text);
  const std::size_t start = bare.find_first_not_of(" \t\r\n");
  if (start != bare.npos && (bare[start] == '{' || bare[start] == '[')) {
    return at_place(input.name(), [&] { return from_json(bare); });
  }
  Input list = Input::of_bytes(text, input.name());
  return from_list(list, decimal);
}

}  // namespace

CodebookFile read_codebook(Input& input, std::optional<Decimal> decimal) {
  CodebookFile book = is_npy(input) ? from_list(input, decimal) : from_text(input, decimal);
  if (book.levels.empty()) reject(input.name(), ": there are no levels in it");
  return book;
}

}  // namespace io
