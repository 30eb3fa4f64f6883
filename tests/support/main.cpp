// Catch2 2.13 has no ready-made main.
#define CATCH_CONFIG_MAIN
#include "support/catch.hpp"
