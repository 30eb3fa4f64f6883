# A user's project. VIA says how it gets almq, and ALMQ is the checkout.
cmake_minimum_required(VERSION 3.21)
project(consumer LANGUAGES CXX)

if(VIA STREQUAL "find_package")
  find_package(almq 0.1 REQUIRED)
elseif(VIA STREQUAL "add_subdirectory")
  add_subdirectory(${ALMQ} almq)
else()
  include(FetchContent)
  FetchContent_Declare(almq GIT_REPOSITORY file://${ALMQ} GIT_TAG ${COMMIT})
  FetchContent_MakeAvailable(almq)
endif()

add_executable(consumer ${ALMQ}/examples/quick_start.cpp)
target_link_libraries(consumer PRIVATE almq::almq)
