#include <nlohmann/json.hpp>

#include "cli/formats.hpp"
#include "io/codebook_file.hpp"

namespace cli {
namespace {

using Json = nlohmann::ordered_json;

Json start(const char* format, int version) { return {{"format", format}, {"version", version}}; }

void add_measures(Json& json, const Scored& scored) {
  json["source"] = scored.source;
  json["rule"] = scored.rule;
  json["distortion"] = scored.distortion;
  json["optimal_distortion"] = scored.optimal_distortion;
  json["excess"] = scored.excess;
  json["snr_db"] = scored.snr_db;
  json["entropy"] = scored.entropy;
}

void add_cells(Json& json, const Scored& scored) {
  json["levels"] = scored.levels;
  json["thresholds"] = scored.thresholds;
  json["probabilities"] = scored.probabilities;
}

Json matrices_of(const Matrices& found) {
  Json json{{"size", found.size}, {"second_eigenvalue", found.second_eigenvalue}};
  if (found.convergence_rate) json["convergence_rate"] = *found.convergence_rate;
  for (const Matrix& matrix : found.matrices) {
    std::vector<std::size_t> rows;
    std::vector<std::size_t> columns;
    std::vector<double> values;
    for (const Entry& entry : matrix.entries) {
      rows.push_back(entry.row);
      columns.push_back(entry.column);
      values.push_back(entry.value);
    }
    json[matrix.name] = {{"rows", rows}, {"columns", columns}, {"values", values}};
  }
  return json;
}

Json codebook_of(const Design& design) {
  Json json = start(io::codebook_format, io::codebook_version);
  add_measures(json, design.scored);
  json["solver"] = design.solver;
  json["converged"] = design.report.converged;
  json["iterations"] = design.report.iterations;
  json["stop"] = to_string(design.report.stop);
  json["guarantee"] = to_string(design.report.guarantee);
  json["pinned"] = design.pins;
  add_cells(json, design.scored);
  if (design.matrices) json["matrices"] = matrices_of(*design.matrices);
  return json;
}

std::string text_of(const Json& json) { return json.dump(2) + "\n"; }

}  // namespace

std::string as_json(const Design& design) { return text_of(codebook_of(design)); }

std::string as_json(const Scored& scored) {
  Json json = start("almq-score", 1);
  add_measures(json, scored);
  add_cells(json, scored);
  return text_of(json);
}

std::string as_json(const Comparison& comparison) {
  Json json = start("almq-comparison", 1);
  json["designs"] = Json::array();
  json["skipped"] = Json::array();
  for (const Design& design : comparison.designs) json["designs"].push_back(codebook_of(design));
  for (const auto& [rule, reason] : comparison.skipped) {
    json["skipped"].push_back({{"rule", rule}, {"reason", reason}});
  }
  return text_of(json);
}

}  // namespace cli
