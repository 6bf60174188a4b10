qopt_library(qopt_solvers
  PUBLIC qopt_core
  PRIVATE qopt_simd
  PRECOMPILE core/Hamiltonian.h core/Model.h)
if(QOPT_SANITIZED) # Instrumented loops do not vectorise.
  target_compile_options(qopt_solvers PRIVATE -Wno-pass-failed)
endif()
include(${PROJECT_SOURCE_DIR}/cmake/Highs.cmake)
