#pragma once

#include "frontend/Tree.h"

#include "mlir/IR/BuiltinOps.h"

namespace qopt {

/// The program in the `qopt`, `func`, `cf` and `arith` dialects, starting at `main`. Functions that
/// it never reaches are left out.
mlir::OwningOpRef<mlir::ModuleOp> emitIr(const tree::Program &program, const Sources &sources,
                                         mlir::MLIRContext &context);

} // namespace qopt
