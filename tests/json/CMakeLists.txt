find_package(nlohmann_json REQUIRED)

almq_test(json)
target_link_libraries(test_json PRIVATE nlohmann_json::nlohmann_json)
target_compile_options(test_json PRIVATE -O0)
