almq_test(core)
