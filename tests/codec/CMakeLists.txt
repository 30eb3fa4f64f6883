almq_test(codec)
