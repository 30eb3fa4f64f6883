almq_test(plot plot.cpp)
target_link_libraries(test_plot PRIVATE almq_plot)
set_source_files_properties(plot.cpp PROPERTIES COMPILE_OPTIONS -O0)
