almq_test(plot)
target_link_libraries(test_plot PRIVATE almq_plot)
