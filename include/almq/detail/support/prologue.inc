// Stands above the almq includes of each header that a user is told to include, and epilogue.inc at
// its end. Between the two, macros that windows.h and its like define do not reach almq's code.
#include <almq/detail/support/language.hpp>

#pragma push_macro("min")
#pragma push_macro("max")
#pragma push_macro("near")
#pragma push_macro("far")
#pragma push_macro("small")
#undef min
#undef max
#undef near
#undef far
#undef small

#ifdef __NVCC__  // It warns of "#pragma GCC unroll", though it passes that on to the host compiler.
#pragma nv_diagnostic push
#pragma nv_diag_suppress 1675
#endif
