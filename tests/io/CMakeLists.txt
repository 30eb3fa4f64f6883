almq_test(io)
target_link_libraries(test_io PRIVATE almq_io)
target_compile_options(test_io PRIVATE -O0)
