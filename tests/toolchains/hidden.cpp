// An error crosses the edge of a shared library whose symbols are hidden. This file is both the
// library and, without ALMQ_LIBRARY, the program.
#include <almq/core/errors.hpp>

[[gnu::visibility("default")]] void fail(bool bad_input);

#ifdef ALMQ_LIBRARY
void fail(bool bad_input) {
  if (bad_input) almq::detail::reject("bad input");
  throw almq::ConvergenceError("no convergence");
}
#else
template <class Error>
bool caught(bool bad_input) {
  try {
    fail(bad_input);
  } catch (const Error&) {
    return true;
  }
  return false;
}

int main() {
  return caught<almq::InputError>(true) && caught<almq::ConvergenceError>(false) ? 0 : 1;
}
#endif
