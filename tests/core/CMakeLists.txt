almq_test(core core.cpp)
