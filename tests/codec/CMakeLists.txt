almq_test(codec codebook.cpp kernels.cpp)
