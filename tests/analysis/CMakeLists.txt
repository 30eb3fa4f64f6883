almq_test(analysis analysis.cpp)
