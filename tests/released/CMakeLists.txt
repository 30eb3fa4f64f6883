# The program stands for what users wrote against 0.1.0, so it may never change. A later release gets
# a program of its own beside it.
file(READ released.cpp text)
string(REPLACE "\r" "" text "${text}")
string(SHA256 found "${text}")
if(NOT found STREQUAL "10265da2b87d12660a951587e5376042f832d2755c941eb0a7990265dc514ace")
  message(FATAL_ERROR "tests/released/released.cpp was edited. Restore it, and mend the library.")
endif()
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS released.cpp)

almq_program(test_released released.cpp)
target_compile_options(test_released PRIVATE -O0 -UNDEBUG)
add_test(NAME released COMMAND test_released)
