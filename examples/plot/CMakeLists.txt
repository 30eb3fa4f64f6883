add_library(almq_plot STATIC quantizer_charts.cpp scale.cpp svg.cpp)
target_link_libraries(almq_plot PUBLIC almq_io PRIVATE almq_development)
