set(passes
  AttachDevice BindParameters CancelCnots CanonicalizeTerms GenerateCd InsertReferenceCounts
  MergeRotations ParityChecks PruneTerms ResynthesizeOneQubit Synthesize ToNative
  TruncateSwapLayers VerifyCircuit)
list(TRANSFORM passes REPLACE ".+" "\\0/\\0.cpp" OUTPUT_VARIABLE sources)

qopt_library(qopt_passes
  SOURCES Counter.cpp DeviceIr.cpp GateIr.cpp ${sources}
  PUBLIC qopt_ir qopt_synthesis
  PRIVATE qopt_mlir)
qopt_tablegen(qopt_passes Passes.td Passes.h.inc "-gen-pass-decls -name Qopt"
  ../reference/passes.md -gen-pass-doc)
