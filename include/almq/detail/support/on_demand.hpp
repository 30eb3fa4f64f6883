// A compiler instantiates every template that an inline function calls, even if the program never
// uses that function. Under `template <OnDemand = void>` it waits for the first use. This keeps the
// algorithms that a program does not run out of its compile time.
#pragma once

#include <concepts>

namespace almq::detail {

template <class T>
concept OnDemand = std::same_as<T, void>;

}  // namespace almq::detail
