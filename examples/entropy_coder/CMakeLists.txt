find_path(HTSCODECS_INCLUDE_DIR htscodecs/rANS_static4x16.h)
find_library(HTSCODECS_LIBRARY htscodecs)
if(NOT HTSCODECS_INCLUDE_DIR OR NOT HTSCODECS_LIBRARY)
  message(STATUS "htscodecs was not found, so the entropy coder's example is not built")
  return()
endif()

almq_program(real_bytes real_bytes.cpp)
target_compile_options(real_bytes PRIVATE -O0)  # As the short examples are.
target_include_directories(real_bytes SYSTEM PRIVATE ${HTSCODECS_INCLUDE_DIR})
target_link_libraries(real_bytes PRIVATE ${HTSCODECS_LIBRARY})
