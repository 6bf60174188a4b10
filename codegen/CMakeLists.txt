qopt_library(qopt_codegen
  SOURCES CodeCache.cpp Jit.cpp Kernels.cpp LowerQopt.cpp emit/Emit.cpp emit/Ionq.cpp emit/Qasm.cpp emit/Quil.cpp
    kernels/Diagonals.cpp kernels/Rotations.cpp
  PUBLIC qopt_ir qopt_runtime
  PRIVATE qopt_mlir)
