almq_test(io binary.cpp layouts.cpp text.cpp)
target_link_libraries(test_io PRIVATE almq_io)
set_source_files_properties(binary.cpp layouts.cpp text.cpp PROPERTIES COMPILE_OPTIONS -O0)
