#pragma once

#include "core/Diagnostic.h"

#include "mlir/Dialect/Func/IR/FuncOps.h"

namespace qopt {

/// IR that a reader or a pass does not understand, and so must not touch.
class Refusal : public Error {
public:
  Refusal(mlir::Operation *op, std::string message, std::string help = {})
      : Error(std::move(message), std::move(help)), location(op->getLoc()) {}

  mlir::Location location;
};

[[noreturn]] inline void refuseOp(mlir::Operation *op) {
  throw Refusal(op, quote(op->getName().getStringRef()) + " is not supported in a circuit",
                op->getNumRegions() + op->getNumSuccessors() > 0
                    ? "a circuit has no loops or branches; unroll them first"
                    : "a circuit holds only constants and the ops of its own dialect");
}

/// Throws if the function has a loop or a branch.
inline void requireStraightLine(mlir::func::FuncOp function) {
  if (function.isExternal())
    throw Refusal(function, "this function has no body");
  for (mlir::Operation &op : function.front())
    if (op.getNumRegions() + op.getNumSuccessors() > 0)
      refuseOp(&op);
  if (!function.getBody().hasOneBlock())
    throw Refusal(function, "a circuit has one block");
}

} // namespace qopt
