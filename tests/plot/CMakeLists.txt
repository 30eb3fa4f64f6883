almq_test(plot)
target_link_libraries(test_plot PRIVATE almq_plot)
target_compile_options(test_plot PRIVATE -O0)
