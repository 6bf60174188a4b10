qopt_library(qopt_runtime
  PUBLIC qopt_formats qopt_simulators qopt_solvers
  PRIVATE Eigen3::Eigen OpenMP::OpenMP_CXX PkgConfig::NLOPT)
if(QOPT_SANITIZED) # Instrumented loops do not vectorise.
  target_compile_options(qopt_runtime PRIVATE -Wno-pass-failed)
endif()
