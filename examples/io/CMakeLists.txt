find_package(nlohmann_json REQUIRED)
find_package(FastFloat REQUIRED)
# Debian's libsndfile has no CMake package.
find_path(SNDFILE_INCLUDE_DIR sndfile.h REQUIRED)
find_library(SNDFILE_LIBRARY sndfile REQUIRED)

add_library(almq_io STATIC
  block.cpp cells.cpp codebook_file.cpp delimiter.cpp density_table.cpp header.cpp input.cpp
  json_array.cpp layout.cpp npy.cpp number_file.cpp numbers.cpp numeric_header.cpp output_file.cpp
  rows.cpp table_lines.cpp text.cpp text_table.cpp totals.cpp unicode.cpp wav.cpp)
target_include_directories(almq_io PUBLIC ${PROJECT_SOURCE_DIR}/examples)
target_include_directories(almq_io SYSTEM PRIVATE ${SNDFILE_INCLUDE_DIR})
target_link_libraries(almq_io PRIVATE almq_development nlohmann_json::nlohmann_json
                      FastFloat::fast_float ${SNDFILE_LIBRARY})
