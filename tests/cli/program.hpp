// Runs the almq program as a user would.
#pragma once

#include <sys/wait.h>

#include <cstdlib>
#include <nlohmann/json.hpp>
#include <string>
#include <utility>
#include <vector>

#include "support/catch.hpp"
#include "support/folder.hpp"

struct Outcome {
  int status;
  std::string out, err;

  [[nodiscard]] bool says(const std::string& text) const {
    return err.find(text) != std::string::npos;
  }
  [[nodiscard]] bool shows(const std::string& text) const {
    return out.find(text) != std::string::npos;
  }
};

/// A folder of its own to run commands in.
class Shell : public Folder {
 public:
  [[nodiscard]] Outcome run(const std::string& command, const std::string& input = "") const {
    write("in", input);
    const int status =
        std::system(("cd '" + *this / "" + "' && (" + command + ") <in >out 2>err").c_str());
    return {WEXITSTATUS(status), read("out"), read("err")};
  }

  [[nodiscard]] Outcome almq(const std::string& arguments, const std::string& input = "") const {
    return run("'" ALMQ_PROGRAM "' " + arguments, input);
  }

  [[nodiscard]] nlohmann::json json(const std::string& arguments,
                                    const std::string& input = "") const {
    const Outcome outcome = almq(arguments + " --format json", input);
    INFO(outcome.err);
    REQUIRE(outcome.status == 0);
    return nlohmann::json::parse(outcome.out);
  }

  /// Checks that `book.h` compiles as C and as C++, and that an expression in its names is true.
  void check_in_c(const std::string& expression) const {
    write("use.c", "#include \"book.h\"\nint main(void) { return !(" + expression + "); }\n");
    for (const std::string language : {"-x c -std=c99", "-x c++ -std=c++11"}) {
      const Outcome built = run("'" ALMQ_COMPILER "' -Wall -Wextra -Wpedantic -Werror " + language +
                                " use.c -o use && ./use");
      CAPTURE(expression, built.err);
      CHECK(built.status == 0);
    }
  }

  /// Each pair is some arguments, and a part of the message that must refuse them.
  void check_refused(const std::vector<std::pair<std::string, std::string>>& refusals) const {
    for (const auto& [arguments, message] : refusals) {
      const Outcome outcome = almq(arguments);
      CAPTURE(arguments, outcome.err);
      CHECK((outcome.status == 2 && outcome.out.empty() && outcome.says(message)));
    }
  }
};
