#pragma once

#include "mlir/IR/BuiltinOps.h"

namespace qopt {

using ShapeOf = llvm::function_ref<std::string(mlir::Operation *pack)>;

/// Finds the large constants that are written out in a program, such as a list of edges, and gives
/// each one's bytes for `decodeLiteral`. Its outermost `pack` stays, without items.
llvm::DenseMap<mlir::Operation *, std::string> extractLiterals(mlir::ModuleOp module,
                                                               ShapeOf shapeOf);

} // namespace qopt
