almq_program(paper_figures experiments.cpp main.cpp timing.cpp)
target_include_directories(paper_figures PRIVATE ${PROJECT_SOURCE_DIR})
target_link_libraries(paper_figures PRIVATE almq_plot)
