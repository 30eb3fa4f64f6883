// What the commands find, as plain values for the formats to print.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include <almq/analysis/score.hpp>
#include <almq/core/mapping.hpp>
#include <almq/core/report.hpp>

namespace cli {

/// Levels and how well they serve a source.
struct Scored : almq::Score {
  std::string rule;
  almq::Mapping mapping = almq::Mapping::nearest;
  std::string source;
  std::vector<double> levels;
  std::vector<double> thresholds;
};

struct Entry {
  std::size_t row;
  std::size_t column;
  double value;
};

struct Matrix {
  std::string name;
  /// Row by row.
  std::vector<Entry> entries;
};

struct Matrices {
  std::size_t size = 0;
  /// odd, even and sweep.
  std::vector<Matrix> matrices;
  double second_eigenvalue = 0;
  /// An exact design from data makes no sweeps, and so has none.
  std::optional<double> convergence_rate;
};

struct Design {
  Scored scored;
  std::string solver;
  std::vector<double> pins;
  almq::Report report;
  std::optional<Matrices> matrices;
};

struct Skipped {
  std::string rule;
  std::string reason;
};

struct Comparison {
  /// At least one.
  std::vector<Design> designs;
  std::vector<Skipped> skipped;
};

}  // namespace cli
