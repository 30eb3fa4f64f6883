find_package(nlohmann_json REQUIRED)
find_package(FastFloat REQUIRED)

add_library(almq_io STATIC
  cells.cpp codebook_file.cpp decoder.cpp density_table.cpp input.cpp labels.cpp layout.cpp lines.cpp
  npy.cpp number_file.cpp numbers.cpp output_file.cpp preview.cpp text_table.cpp unicode.cpp)
target_include_directories(almq_io PUBLIC ${PROJECT_SOURCE_DIR}/examples)
target_link_libraries(almq_io PRIVATE almq_development nlohmann_json::nlohmann_json
                      FastFloat::fast_float)
