almq_test(blocks)
target_link_libraries(test_blocks PRIVATE $<TARGET_NAME_IF_EXISTS:OpenMP::OpenMP_CXX>)
