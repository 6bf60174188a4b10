qopt_library(qopt_simulators
  EXCEPT cluster/Mpi.cpp
  PUBLIC qopt_synthesis Threads::Threads
  PRIVATE Eigen3::Eigen OpenMP::OpenMP_CXX)

# Apart from the rest, so that only the `qopt` command depends on MPI.
qopt_library(qopt_mpi SOURCES cluster/Mpi.cpp)
target_compile_definitions(qopt_mpi PRIVATE QOPT_WITH_MPI=$<BOOL:${QOPT_WITH_MPI}> OMPI_SKIP_MPICXX)
if(QOPT_WITH_MPI)
  find_package(MPI REQUIRED COMPONENTS C)
  target_link_libraries(qopt_mpi PRIVATE MPI::MPI_C)
endif()
if(QOPT_SANITIZED) # Instrumented loops do not vectorise.
  target_compile_options(qopt_simulators PRIVATE -Wno-pass-failed)
endif()
