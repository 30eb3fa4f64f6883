# The C interface is enough, and the C++ bindings left the standard with MPI 3.
set(MPI_CXX_SKIP_MPICXX ON)
find_package(MPI QUIET COMPONENTS CXX)
if(NOT MPI_CXX_FOUND)
  message(STATUS "MPI was not found, so the MPI example is not built")
  return()
endif()

almq_program(mpi_design design.cpp)
target_link_libraries(mpi_design PRIVATE MPI::MPI_CXX)

if(ALMQ_BUILD_TESTS)
  add_test(NAME mpi COMMAND ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} 2 ${MPIEXEC_PREFLAGS}
                            $<TARGET_FILE:mpi_design> ${MPIEXEC_POSTFLAGS})
  # Open MPI's settings go in the environment, where any other MPI ignores them.
  set(environment
      # Shared memory between the ranks, and loopback to the launcher.
      OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader OMPI_MCA_osc=sm OMPI_MCA_oob_tcp_if_include=lo
      # A container may have one core, no ssh, no ptrace and no user but root.
      OMPI_MCA_rmaps_base_oversubscribe=1 OMPI_MCA_hwloc_base_binding_policy=none
      OMPI_MCA_plm=isolated OMPI_MCA_btl_vader_single_copy_mechanism=none
      OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1)
  set_tests_properties(mpi PROPERTIES ENVIRONMENT "${environment}" PROCESSORS 2 TIMEOUT 120)
endif()
