#include "cli/formats.hpp"
#include "io/failure.hpp"

namespace cli {

// No cell holds the user's text, so none can be taken for a spreadsheet's formula.
std::string as_csv(const Scored& scored) {
  std::string text = "code,level,lower,upper,probability\n";
  for (std::size_t k = 0; k < scored.levels.size(); ++k) {
    const auto [lower, upper] = scored.cell(k);
    text += io::message(k, ",", scored.levels[k], ",", lower, ",", upper, ",",
                        scored.probabilities[k], "\n");
  }
  return text;
}

std::string as_csv(const Curve& curve) {
  std::string text = "levels,cost\n";
  for (std::size_t i = 0; i < curve.costs.size(); ++i)
    text += io::message(i + 1, ",", curve.costs[i], "\n");
  return text;
}

}  // namespace cli
