almq_test(data input.cpp partition.cpp samples.cpp sketch.cpp)
