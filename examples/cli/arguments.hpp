// The command line, checked for form. What its values mean is checked where they are used.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include <almq/core/interval.hpp>

#include "io/rows.hpp"

namespace cli {

enum class Command { design, compare, score, apply };
enum class Format { table, json, csv, c };

struct SourceArguments {
  std::vector<std::string> densities;
  std::vector<double> weights;
  std::optional<almq::Interval> support;

  std::optional<std::string> samples;
  std::string column;
  std::string weight_column;
  bool stream = false;

  io::Dialect dialect;
};

struct DesignArguments {
  std::int64_t levels = 0;
  std::string solver = "auto";
  std::vector<double> pins{};
  std::optional<double> tolerance{};
  std::optional<std::int64_t> max_iterations{};
  bool matrices = false;
};

struct Arguments {
  Command command = Command::design;
  SourceArguments source;
  DesignArguments design;
  std::optional<std::string> rule;
  Format format = Format::table;
  std::string c_prefix = "almq";
  std::optional<std::string> plot;
  std::string codebook;
  bool emit_codes = false;
  bool saturate = false;
};

/// Returns nothing if it has answered --help or --version. Throws an InputError.
std::optional<Arguments> parse_arguments(int argc, const char* const* argv);

}  // namespace cli
