qopt_library(qopt_codegen
  SOURCES CircuitIr.cpp Jit.cpp Kernels.cpp LowerQopt.cpp
  PUBLIC qopt_ir qopt_runtime
  PRIVATE qopt_mlir)
