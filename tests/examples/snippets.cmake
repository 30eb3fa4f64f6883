# Code that the manual shows must be the code that is compiled.
function(require_snippet page example)
  file(READ ${ROOT}/${page} text)
  file(READ ${ROOT}/examples/${example} code)
  string(FIND "${text}" "```cpp\n${code}```" place)
  if(place EQUAL -1)
    message(SEND_ERROR "${page} does not show examples/${example} as it is")
  endif()
endfunction()

require_snippet(README.md quick_start.cpp)
require_snippet(docs/densities.md own_density.cpp)
require_snippet(docs/extending.md own_rule.cpp)
require_snippet(docs/blocks.md compress_weights.cpp)
