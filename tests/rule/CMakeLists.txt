almq_test(rule rule.cpp)
