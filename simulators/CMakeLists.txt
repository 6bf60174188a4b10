qopt_library(qopt_simulators
  PUBLIC qopt_synthesis
  PRIVATE Eigen3::Eigen qopt_simd ${CMAKE_DL_LIBS}
  PRECOMPILE simulators/Simulator.h)
if(QOPT_SANITIZED) # Instrumented loops do not vectorise.
  target_compile_options(qopt_simulators PRIVATE -Wno-pass-failed)
endif()
