almq_test(data partition.cpp samples.cpp sketch.cpp)
