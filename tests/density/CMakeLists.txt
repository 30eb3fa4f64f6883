almq_test(density density.cpp)
