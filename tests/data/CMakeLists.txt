almq_test(data partition.cpp)
