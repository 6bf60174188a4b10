qopt_library(qopt_codegen
  PUBLIC qopt_ir qopt_runtime
  PRIVATE qopt_mlir
  PRECOMPILE ${QOPT_MLIR_HEADERS})
