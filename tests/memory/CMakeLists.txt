almq_test(memory memory.cpp ${PROJECT_SOURCE_DIR}/bench/memory.cpp)
target_include_directories(test_memory PRIVATE ${PROJECT_SOURCE_DIR})
