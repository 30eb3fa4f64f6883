// Each public header reaches this one before any C++20 code, so that an older language standard
// gets one message and not thousands. #error alone lets the compiler go on; a missing file stops
// it.
#pragma once

#if __cplusplus < 202002L
#error "almq needs C++20: compile with -std=c++20 or later"
#include "compile with -std=c++20"
#endif
