qopt_library(qopt_solvers
  PUBLIC qopt_core
  PRIVATE qopt_simd)
if(QOPT_SANITIZED) # Instrumented loops do not vectorise.
  target_compile_options(qopt_solvers PRIVATE -Wno-pass-failed)
endif()
