find_package(Catch2 REQUIRED)

add_library(almq_test_support INTERFACE)
target_include_directories(almq_test_support INTERFACE ${CMAKE_CURRENT_SOURCE_DIR})
target_compile_definitions(almq_test_support INTERFACE ALMQ_TEST_DIR="${CMAKE_CURRENT_SOURCE_DIR}")
# -O1 compiles far sooner than -O2, and the tests keep Eigen's assertions.
target_compile_options(almq_test_support INTERFACE -O1 -UNDEBUG)
if(Catch2_VERSION VERSION_LESS 3)
  add_library(almq_test_main STATIC support/main.cpp)
  target_include_directories(almq_test_main PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
  target_compile_options(almq_test_main PRIVATE -O0)
  target_link_libraries(almq_test_main PRIVATE almq_development PUBLIC Catch2::Catch2)
  target_link_libraries(almq_test_support INTERFACE almq_test_main)
else()
  target_link_libraries(almq_test_support INTERFACE Catch2::Catch2WithMain)
endif()

# almq_test(NAME SOURCE...) builds bin/test_NAME and registers it.
function(almq_test name)
  almq_program(test_${name} ${ARGN})
  target_link_libraries(test_${name} PRIVATE almq_test_support)
  add_test(NAME ${name} COMMAND test_${name})
endfunction()

file(GLOB lists CONFIGURE_DEPENDS */CMakeLists.txt)
foreach(list IN LISTS lists)
  cmake_path(GET list PARENT_PATH folder)
  add_subdirectory(${folder})
endforeach()
