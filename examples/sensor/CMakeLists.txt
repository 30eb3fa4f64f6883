almq_program(sensor_node host.cpp)
target_compile_options(sensor_node PRIVATE -fno-exceptions -fno-rtti)
# Compiled for the host too, so that it gets the same warnings and checks. It is never run.
add_library(sensor_firmware OBJECT firmware.cpp)
target_link_libraries(sensor_firmware PRIVATE almq_development)
