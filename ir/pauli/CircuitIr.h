#pragma once

#include "core/Circuit.h"

#include "mlir/Dialect/Func/IR/FuncOps.h"
#include "mlir/IR/BuiltinOps.h"

namespace qopt {

/// A module with one `pauli` function, which takes the circuit's scalar arguments and then its
/// array arguments.
mlir::OwningOpRef<mlir::ModuleOp> emitCircuit(const Circuit &circuit, mlir::MLIRContext &context);

/// Reads such a function back after passes have run. Throws unless each operand is an argument, a
/// constant, or coefficients that `pauli` operations derive from those.
CompiledCircuit readCircuit(mlir::func::FuncOp function);

} // namespace qopt
