include(${CMAKE_CURRENT_LIST_DIR}/almq-eigen.cmake)
include(${CMAKE_CURRENT_LIST_DIR}/almq-targets.cmake)
