almq_sources(sources)
add_library(almq_plot STATIC ${sources})
almq_unity(almq_plot)
target_link_libraries(almq_plot PUBLIC almq_io PRIVATE almq_development)
