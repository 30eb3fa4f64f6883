find_package(benchmark REQUIRED)

# Design targets are set for -march=native and the codec's for plain -O2. The sweep runs in both.
set(native sweep.cpp design.cpp)
set(portable sweep.cpp design.cpp codec.cpp data.cpp)
foreach(flavour native portable)
  almq_program(bench_${flavour} main.cpp memory.cpp ${${flavour}})
  target_compile_definitions(bench_${flavour} PRIVATE ALMQ_FLAVOUR="${flavour}")
  target_link_libraries(bench_${flavour} PRIVATE benchmark::benchmark
                        $<TARGET_NAME_IF_EXISTS:OpenMP::OpenMP_CXX>)
endforeach()
target_compile_options(bench_native PRIVATE -march=native)
add_custom_target(benchmarks DEPENDS bench_native bench_portable)
