// The five commands. Results go to standard output, and only once they are whole.
#pragma once

#include "cli/arguments.hpp"

namespace cli {

void run(const Arguments& arguments);

}  // namespace cli
