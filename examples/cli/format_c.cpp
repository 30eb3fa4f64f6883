#include <algorithm>
#include <cctype>

#include "cli/formats.hpp"
#include "io/failure.hpp"
#include "io/unicode.hpp"

namespace cli {
namespace {

using io::message;

/// Without a point or an exponent, a large value would be an integer too wide for its type.
std::string double_literal(double value) {
  const std::string text = message(value);
  return text.find_first_of(".e") == text.npos ? text + ".0" : text;
}

/// Plain ASCII with no way out of the quotes, trigraphs included, and within C's limit on length.
std::string string_literal(std::string_view text) {
  std::string literal = "\"";
  for (const char c : io::shortened(text, 1000)) {
    const auto byte = static_cast<unsigned char>(c);
    if (byte > '~' || c == '"' || c == '\\' || c == '?') {
      literal += message("\\", byte >> 6, byte >> 3 & 7, byte & 7);
    } else {
      literal += c;
    }
  }
  return literal + '"';
}

std::string array(const std::string& name, const std::vector<double>& values) {
  std::string text = message("static const double ", name, "[", values.size(), "] = {\n");
  for (const double value : values) text += "    " + double_literal(value) + ",\n";
  return text + "};\n\n";
}

std::string encoder(const Scored& scored, const std::string& prefix) {
  const char* const promise =
      scored.mapping == almq::Mapping::nearest
          ? "The code of the nearest level; a tie takes the lower."
      : scored.mapping == almq::Mapping::up
          ? "The code of the least level >= x, or of the last level if there is none."
          : "The code of the greatest level <= x, or 0 if there is none.";
  const std::string start =
      message("/* ", promise, " NaN takes 0. */\nstatic inline unsigned long ", prefix,
              "_encode(double x) {\n");
  if (scored.thresholds.empty()) return start + "  (void)x;\n  return 0;\n}\n\n";
  return message(start, "  unsigned long low = 0, high = ", scored.thresholds.size(), ";\n",
                 "  while (low < high) {\n"
                 "    const unsigned long middle = (low + high) / 2;\n"
                 "    if (x ",
                 scored.mapping == almq::Mapping::down ? ">= " : "> ", prefix,
                 "_thresholds[middle]) {\n",
                 "      low = middle + 1;\n"
                 "    } else {\n"
                 "      high = middle;\n"
                 "    }\n"
                 "  }\n"
                 "  return low;\n"
                 "}\n\n");
}

}  // namespace

std::string as_c_header(const Design& design, const std::string& prefix) {
  const Scored& scored = design.scored;
  std::string upper = prefix;
  std::ranges::transform(upper, upper.begin(),
                         [](unsigned char c) { return static_cast<char>(std::toupper(c)); });
  const auto define = [&](const char* name, const std::string& value) {
    return message("#define ", upper, "_", name, " ", value, "\n");
  };
  return message("/* A codebook from almq design, for C99 or C++. */\n#ifndef ", upper,
                 "_CODEBOOK_H\n#define ", upper, "_CODEBOOK_H\n\n",
                 define("SOURCE", string_literal(scored.source)),
                 define("RULE", string_literal(scored.rule)),
                 define("DISTORTION", double_literal(scored.distortion)),
                 define("CONVERGED", design.report.converged ? "1" : "0"),
                 define("LEVEL_COUNT", message(scored.levels.size())), "\n",
                 array(prefix + "_levels", scored.levels),
                 // C has no arrays of length zero.
                 scored.thresholds.empty() ? "" : array(prefix + "_thresholds", scored.thresholds),
                 encoder(scored, prefix), "#endif\n");
}

}  // namespace cli
