almq_test(numeric numeric.cpp)
