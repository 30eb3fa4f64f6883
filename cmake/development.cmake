# Settings for almq's own programs. None of them reaches a consumer.
option(ALMQ_WERROR "Treat warnings as errors" OFF)
option(ALMQ_UNITY "Compile each test program as one unit; OFF rebuilds one edited file sooner" ON)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
# A static library need not wait for those that it links, so no core idles behind the slowest.
set(CMAKE_OPTIMIZE_DEPENDENCIES ON)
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

# almq_sources(VARIABLE [FOLDER_OR_SOURCE...]) lists sources. A folder stands for its *.cpp, and the
# default is the current one.
function(almq_sources variable)
  if(NOT ARGN)
    set(ARGN ${CMAKE_CURRENT_SOURCE_DIR})
  endif()
  set(sources)
  foreach(path IN LISTS ARGN)
    cmake_path(ABSOLUTE_PATH path NORMALIZE)
    if(IS_DIRECTORY ${path})
      file(GLOB path CONFIGURE_DEPENDS ${path}/*.cpp)
    endif()
    list(APPEND sources ${path})
  endforeach()
  set(${variable} ${sources} PARENT_SCOPE)
endfunction()

# almq_unity(TARGET) compiles the target's sources as one unit, so that the templates they share are
# compiled once. Their file-local names must differ. A source with options of its own stays apart.
function(almq_unity target)
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${ALMQ_UNITY} UNITY_BUILD_BATCH_SIZE 0
    UNITY_BUILD_CODE_BEFORE_INCLUDE "// NOLINTNEXTLINE(bugprone-suspicious-include)")
endfunction()
