qopt_library(qopt_passes
  PUBLIC qopt_ir qopt_synthesis
  PRIVATE qopt_mlir
  PRECOMPILE ${QOPT_MLIR_HEADERS})
qopt_tablegen(qopt_passes Passes.td Passes.h.inc "-gen-pass-decls -name Qopt"
  ../reference/passes.md -gen-pass-doc)
