qopt_find_libraries(nlopt)

qopt_library(qopt_runtime
  PUBLIC qopt_formats qopt_simulators qopt_solvers
  PRIVATE Eigen3::Eigen qopt_simd found::nlopt
  PRECOMPILE runtime/Run.h runtime/values/Values.h)
if(QOPT_SANITIZED) # Instrumented loops do not vectorise.
  target_compile_options(qopt_runtime PRIVATE -Wno-pass-failed)
endif()
