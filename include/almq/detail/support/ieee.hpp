// Design finds bad input by NaNs and infinities, and a compiler that is told there are none drops
// those checks without a word. The codec tests bits instead, and does not include this file.
#pragma once

#include <almq/detail/support/language.hpp>

#if defined(__FINITE_MATH_ONLY__) && __FINITE_MATH_ONLY__
#error \
    "almq needs IEEE arithmetic to design: compile this file without -ffast-math, -Ofast or -ffinite-math-only"
#endif
