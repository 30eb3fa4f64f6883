almq_test(codec codebook.cpp elements.cpp kernels.cpp stochastic.cpp tables.cpp)
