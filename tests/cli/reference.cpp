// The reference designs of fixtures/, end to end.
#include <cstdlib>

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
  std::string text = "design --rule " + wanted["rule"].dump();
  for (const auto& [key, flag] : {std::pair{"count", " --levels "},
                                  {"entropy", " --entropy "},
                                  {"multiple_of", " --multiple-of "},
                                  {"column", " --column "},
                                  {"file", " --samples \"$ALMQ_SAMPLES\"/"}}) {
    if (wanted.contains(key)) text += flag + wanted[key].dump();
  }
  for (const Json& spec : wanted.value("density", Json::array()))
    text += " --density " + spec.dump();
  for (const Json& pin : wanted.value("pins", Json::array())) text += " --pin " + pin.dump();
  if (wanted.contains("weights")) text += " --weights " + list("weights");
  if (wanted.contains("support")) text += " --support=" + list("support");
  return text;
}

Json designs_in(const std::string& file) {
  return Json::parse(std::ifstream(ALMQ_TEST_DIR "/fixtures/" + file))["designs"];
}

void check_reached(const Json& found, const Json& wanted) {
  CHECK(found["converged"] == true);
  if (wanted.contains("cost")) {
    CHECK_THAT(found["cost"].get<double>(), WithinRel(wanted["cost"].get<double>(), 1e-9));
  } else {
    CHECK(found["distortion"] <= wanted["distortion_at_most"].get<double>() * (1 + 1e-5));
  }
  if (wanted.contains("levels"))
    CHECK(cells_apart(found["levels"].get<Values>(), wanted["levels"].get<Values>()) < 1e-8);
  if (wanted.contains("entropy"))
    CHECK(found["entropy"] <= wanted["entropy"].get<double>() + 1e-12);
}

/// Checks the cases whose source is a "density" or a "file", and counts them.
int check_other_rules(const char* source) {
  const Shell shell;
  int count = 0;
  for (const char* file : {"losses.json", "steps-and-entropy.json"}) {
    for (const Json& wanted : designs_in(file)) {
      if (!wanted.contains(source)) continue;
      INFO(arguments_of(wanted));
      check_reached(shell.json(arguments_of(wanted)), wanted);
      ++count;
    }
  }
  return count;
}

}  // namespace

TEST_CASE("The 61 reference designs") {
  const Shell shell;
  const Json designs = designs_in("optima.json");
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

TEST_CASE("The reference designs of the other rules, on densities") {
  CHECK(check_other_rules("density") == 34);
}

// With the files that the fixtures name: ALMQ_SAMPLES=/their/folder test_cli '[samples]'
TEST_CASE("The reference designs of the other rules, on public data", "[.samples]") {
  REQUIRE(std::getenv("ALMQ_SAMPLES") != nullptr);
  CHECK(check_other_rules("file") == 17);
}
