#include <cmath>

#include "cli/program.hpp"

using Json = nlohmann::json;

TEST_CASE_METHOD(Shell, "compare shows each rule, and skips those that cannot serve") {
  const Outcome table = almq("compare --density beta:2,4 --levels 8");
  CHECK((table.status == 0 && table.shows("10.2%") && table.shows("lower-envelope") &&
         table.err.empty()));
  const Json unbounded = json("compare --density normal:0,1 --bits 2");
  CHECK((unbounded["designs"].size() == 1 && unbounded["skipped"].size() == 4));
}

TEST_CASE_METHOD(Shell, "Every SPEC gives its family's variance at one level") {
  write("t.csv", "x;f\n0;0\n1,5;3\n3;0\n");
  const double pi = std::acos(-1);
  const std::vector<std::pair<std::string, double>> variances{
      {"uniform:1,7", 3},         {"beta:1,2", 1.0 / 18},
      {"normal:5,3", 9},          {"exponential:2", 0.25},
      {"laplace:5,3", 18},        {"logistic:5,3", 3 * pi * pi},
      {"gamma:2,3", 18},          {"weibull:1,3", 9},
      {"rayleigh:2", 8 - 2 * pi}, {"lognormal:0.5,1", std::exp(3) - std::exp(2)},
      {"student-t:4", 2},         {"generalized-normal:5,3,2", 4.5},
      {"sphere:10", 0.1},         {"table:t.csv", 0.375}};
  for (const auto& [spec, variance] : variances) {
    INFO(spec);
    CHECK_THAT(json("design --levels 1 --density " + spec)["distortion"].get<double>(),
               WithinRel(variance, 1e-9));
  }
}

TEST_CASE_METHOD(Shell, "--matrices gives the paper's example") {
  const std::string arguments = "design --density uniform:0,1 --levels 3 --rule alm --matrices";
  const Json matrices = json(arguments)["matrices"];
  CHECK(matrices["sweep"]["columns"] == Json{0, 0, 2, 0, 2, 4, 2, 4, 4});
  CHECK_THAT(matrices["second_eigenvalue"].get<double>(), WithinAbs(1.0 / 3, 1e-14));
  CHECK(almq(arguments).shows("0.666667"));
  CHECK(!json("design --samples - --levels 2 --matrices", "1\n2\n7\n")["matrices"].contains(
      "convergence_rate"));
}

TEST_CASE_METHOD(Shell, "A heavy tail is plotted close up, and the picture says so") {
  const auto says_so = [&](const std::string& density) {
    REQUIRE(almq("design --bits 8 --plot p.svg --density " + density).status == 0);
    return read("p.svg").find("outer levels not shown") != std::string::npos;
  };
  CHECK(says_so("student-t:3"));
  CHECK(!says_so("normal:0,1"));
}

TEST_CASE_METHOD(Shell, "A heavy tail does not crowd a few levels together") {
  // The levels lie within 6 of zero, and the tails beyond 80 still hold a thousandth of the mass.
  REQUIRE(
      almq("design --levels 5 --rule least-absolute --density student-t:1.5 --plot p.svg").status ==
      0);
  const std::string picture = read("p.svg");
  CHECK(picture.find(">-10<") != picture.npos);
  CHECK(picture.find(">-40<") == picture.npos);
}

TEST_CASE_METHOD(Shell, "More levels are advised only where their number limits the entropy") {
  const auto advises = [&](const std::string& bits, const std::string& values) {
    return almq("design --samples - --levels 2 --entropy " + bits, values).says("raise --levels");
  };
  CHECK(advises("1.5", "0\n1\n10\n11\n"));
  // An even split needs 1 bit, and the next best has 0.81. A third level would need 1.5.
  CHECK(!advises("0.9", "0\n1\n10\n11\n"));
  CHECK(!advises("1.5", "0\n1\n"));
}

TEST_CASE_METHOD(Shell, "Messages speak of flags as the user writes them") {
  CHECK(almq("design --density normal:0,1 --level 4").says("not expected: --level 4"));
  CHECK(almq("design --density laplace:0,1 --bits 2 --solver abeo").says("set --max-iterations"));
}

TEST_CASE_METHOD(Shell, "Every format reads back bit for bit") {
  for (int bits = 1; bits <= 8; ++bits) {
    const std::string source = " --density normal:0,0.10206207261596575";
    const std::string design = "design --bits " + std::to_string(bits) + source;
    const Json first = json(design);
    CHECK(json(design) == first);
    for (const std::string format : {" --format json", " --format csv"}) {
      write("book", almq(design + format).out);
      const Json scored = json("score --codebook book" + source);
      CHECK(scored["levels"] == first["levels"]);
      CHECK(scored["excess"] < 1e-10);
    }
  }
}

TEST_CASE_METHOD(Shell, "A C header compiles as C and as C++, whatever the source is called") {
  write("a\"*?\?)\\.txt", "0.1\n0.3\n0.7\n");
  write("book.h",
        almq("design --samples a*.txt --levels 2 --rule envelope --format c --c-prefix rssi").out);
  check_in_c(
      "rssi_levels[0] == 0.3 && rssi_encode(0.3) == 0 && rssi_encode(0.31) == 1 && "
      "RSSI_LEVEL_COUNT == 2 && sizeof RSSI_SOURCE > 20");
}

TEST_CASE_METHOD(Shell, "A codebook of version 1 still opens") {
  const std::string book = " --codebook '" ALMQ_TEST_DIR "/fixtures/codebook-v1.json'";
  CHECK(almq("apply --samples -" + book, "0.1\n0.25\n0.26\n1\n").out == "0.25\n0.25\n0.5\n1\n");
  CHECK_THAT(json("score --density uniform:0,1" + book)["distortion"].get<double>(),
             WithinRel(1.0 / 48, 1e-12));
}

TEST_CASE_METHOD(Shell, "Samples come from a column, a pipe or a stream") {
  write("d.csv", "day,Rain,hours\n1,1,1\n2,,1\n3,3,3\n4,NA,1\n5,10,1\n");
  for (const std::string flags : {"--column rain", "--column 2", "--column Rain --stream"}) {
    CHECK(json("design --samples d.csv --levels 2 " + flags)["levels"] == Json{2, 10});
  }
  CHECK(almq("design --samples d.csv --levels 2 --column rain").says("2 rows"));
  CHECK(json("design --samples d.csv --levels 2 --column rain --weight-column hours")["levels"] ==
        Json{2.5, 10});
  CHECK(almq("design --samples - --levels 4", "7\n7\n7\n").says("1 level, not 4"));
  CHECK(json("compare --samples d.csv --column rain --levels 2")["designs"].size() == 5);
}

TEST_CASE_METHOD(Shell, "apply keeps one row for each row, and refuses before it prints") {
  write("levels.txt", "0\n1\n3\n");
  write("d.csv", "day,x\n1,0.5\n2,\n3,2.1\n4,9\n");
  const std::string apply = "apply --codebook levels.txt --samples d.csv --column x";
  CHECK(almq(apply).out == "0\nNaN\n3\n3\n");
  CHECK(almq(apply + " --emit codes").out == "0\nNaN\n2\n2\n");
  const Outcome beyond = almq(apply + " --rule envelope");
  CHECK((beyond.status == 2 && beyond.out.empty() && beyond.says("line 5")));
  const Outcome saturated = almq(apply + " --rule envelope --saturate");
  CHECK((saturated.out == "1\nNaN\n3\n3\n" && saturated.says("saturated 1 value")));
}

TEST_CASE_METHOD(Shell, "A plot keeps the user's text as text") {
  write("d.csv", "<b>&x\n1\n2\n4\n");
  CHECK(almq("design --samples d.csv --levels 2 --plot p.svg").status == 0);
  CHECK(read("p.svg").find("&lt;b&gt;&amp;x") != std::string::npos);
  CHECK(read("p.svg").find("<b>") == std::string::npos);
  CHECK(almq("design --density gamma:0.5,1 --levels 8 --plot p.svg").status == 0);
  CHECK(read("p.svg").find("thresholds") != std::string::npos);
}

TEST_CASE_METHOD(Shell, "Bad input has status 2, and other failures 1") {
  const std::vector<std::pair<std::string, std::string>> refusals{
      {"", "give a command"},
      {"design --levels 4", "give a source"},
      {"design --density normal:0,1", "--levels K or --bits B"},
      {"design --density normal:0,1 --levels -1", "whole number"},
      {"design --density normal:0 --levels 4", "normal:mean,sd"},
      {"design --density gauss:0,1 --levels 4", "no such family"},
      {"design --density normal:0,-1 --levels 4", "sd = -1"},
      {"design --density normal:0,1 --levels 4 --rule alm", "bounded support"},
      {"design --density normal:0,1 --levels 4 --weights 1,2", "one weight for each"},
      {"design --density beta:2,2 --levels 4 --support=3,4", "overlaps"},
      {"design --density student-t:2 --levels 4", "infinite variance"},
      {"design --density beta:2,2 --levels 4 --plot d.csv", ".svg"},
      {"design --samples missing.csv --levels 4", "missing.csv"}};
  check_refused(refusals);
  CHECK(almq("design --density normal:1e9,1 --levels 64 --tolerance 1e-14").status == 1);
  const Outcome capped = almq("design --density normal:0,1 --levels 256 --max-iterations 2");
  CHECK((capped.status == 0 && capped.says("not converged")));
}
