# Settings for almq's own programs. None of them reaches a consumer.
option(ALMQ_WERROR "Treat warnings as errors" OFF)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)

find_package(OpenMP QUIET COMPONENTS CXX)

add_library(almq_development INTERFACE)
target_link_libraries(almq_development INTERFACE almq::almq)
target_compile_options(almq_development INTERFACE -Wall -Wextra -Wpedantic -Wshadow -Wconversion
                       -Wno-sign-conversion $<$<BOOL:${ALMQ_WERROR}>:-Werror>)

# almq_program(NAME SOURCE...)
function(almq_program name)
  add_executable(${name} ${ARGN})
  target_link_libraries(${name} PRIVATE almq_development)
endfunction()
