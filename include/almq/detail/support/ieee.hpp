// almq finds bad input by NaNs and infinities, and a compiler that is told there are none drops
// those checks without a word.
#pragma once

#if defined(__FINITE_MATH_ONLY__) && __FINITE_MATH_ONLY__
#error \
    "almq needs IEEE arithmetic: compile this file without -ffast-math, -Ofast or -ffinite-math-only"
#endif
