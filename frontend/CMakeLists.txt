qopt_library(qopt_frontend
  PUBLIC qopt_ir
  PRIVATE qopt_grammar qopt_mlir)
