almq_test(solver abeo.cpp auto.cpp extensions.cpp on_data.cpp optimum.cpp requests.cpp)
target_link_libraries(test_solver PRIVATE $<TARGET_NAME_IF_EXISTS:OpenMP::OpenMP_CXX>)
