#include <almq/core/interval.hpp>

#include "cli/formats.hpp"
#include "io/failure.hpp"

namespace cli {

// No cell holds the user's text, so none can be taken for a spreadsheet's formula.
std::string as_csv(const Scored& scored) {
  std::string text = "code,level,lower,upper,probability\n";
  for (std::size_t k = 0; k < scored.levels.size(); ++k) {
    const double lower = k == 0 ? -almq::infinity : scored.thresholds[k - 1];
    const double upper = k < scored.thresholds.size() ? scored.thresholds[k] : almq::infinity;
    text += io::message(k, ",", scored.levels[k], ",", lower, ",", upper, ",",
                        scored.probabilities[k], "\n");
  }
  return text;
}

}  // namespace cli
