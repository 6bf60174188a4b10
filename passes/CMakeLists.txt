set(passes CanonicalizeTerms InsertReferenceCounts PruneTerms)
list(TRANSFORM passes REPLACE ".+" "\\0/\\0.cpp" OUTPUT_VARIABLE sources)

qopt_library(qopt_passes SOURCES ${sources} PUBLIC qopt_ir PRIVATE qopt_mlir)
qopt_tablegen(qopt_passes Passes.td Passes.h.inc "-gen-pass-decls -name Qopt")
