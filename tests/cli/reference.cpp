// The reference designs of fixtures/optima.json, end to end.
#include "cli/program.hpp"
#include "support/cells_apart.hpp"

namespace {

using Json = nlohmann::json;
using Values = std::vector<double>;

std::string arguments_of(const Json& wanted) {
  const auto list = [&](const char* key) {
    const std::string text = wanted[key].dump();
    return text.substr(1, text.size() - 2);
  };
  std::string text =
      "design --rule " + wanted["rule"].dump() + " --levels " + wanted["count"].dump();
  for (const Json& spec : wanted["density"]) text += " --density " + spec.dump();
  for (const Json& pin : wanted.value("pins", Json::array())) text += " --pin " + pin.dump();
  if (wanted.contains("weights")) text += " --weights " + list("weights");
  if (wanted.contains("support")) text += " --support=" + list("support");
  return text;
}

}  // namespace

TEST_CASE("The 61 reference designs") {
  const Shell shell;
  const Json designs = Json::parse(std::ifstream(ALMQ_TEST_DIR "/fixtures/optima.json"))["designs"];
  REQUIRE(designs.size() == 61);
  for (const Json& wanted : designs) {
    // Sweeps promise no global optimum on a mixture or between pins. They are slow at large K, and
    // slower still where the Hessian is singular.
    const bool singular = wanted["density"][0] == "laplace:0,1" && wanted["count"] == 16;
    const bool sweeps = wanted["density"].size() == 1 && !wanted.contains("pins") &&
                        wanted["count"] <= 32 && !singular;
    for (const std::string solver : {"auto", "abeo"}) {
      if (solver == "abeo" && !sweeps) continue;
      const std::string arguments = arguments_of(wanted) + " --solver " + solver;
      INFO(arguments);
      const Json found = shell.json(arguments);
      CHECK(found["converged"] == true);
      CHECK(cells_apart(found["levels"].get<Values>(), wanted["levels"].get<Values>()) < 1e-8);
      CHECK_THAT(found["distortion"].get<double>(),
                 WithinRel(wanted["distortion"].get<double>(), 1e-9));
    }
  }
}
