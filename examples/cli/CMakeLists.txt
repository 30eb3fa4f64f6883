find_package(CLI11 REQUIRED)
find_package(nlohmann_json REQUIRED)

almq_program(almq_cli apply.cpp arguments.cpp code_writers.cpp commands.cpp densities.cpp engine.cpp
             file_flags.cpp format_c.cpp format_csv.cpp format_json.cpp format_table.cpp main.cpp
             sample_files.cpp values.cpp)
set_target_properties(almq_cli PROPERTIES OUTPUT_NAME almq)
target_link_libraries(almq_cli PRIVATE almq_plot CLI11::CLI11 nlohmann_json::nlohmann_json
                      $<TARGET_NAME_IF_EXISTS:OpenMP::OpenMP_CXX>)
# These run once, so optimising them would only lengthen the first build.
set_source_files_properties(arguments.cpp commands.cpp file_flags.cpp format_c.cpp
                            PROPERTIES COMPILE_OPTIONS -O0)
