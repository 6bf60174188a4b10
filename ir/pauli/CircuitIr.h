#pragma once

#include "core/Circuit.h"

#include "mlir/Dialect/Func/IR/FuncOps.h"
#include "mlir/IR/BuiltinOps.h"

namespace qopt {

/// A module with one `pauli` function, which takes the circuit's scalar arguments and then its
/// array arguments.
mlir::OwningOpRef<mlir::ModuleOp> emitCircuit(const Circuit &circuit, mlir::MLIRContext &context,
                                              const Origins &origins = {});
/// Replaces the function's type and body, but not the attributes of its arguments.
void writeCircuit(mlir::func::FuncOp function, const Circuit &circuit, const Origins &origins = {});

/// Reads such a function back after passes have run. Throws unless it threads one register through
/// a straight line of ops, whose other operands are arguments, constants, or coefficients that
/// `pauli` ops derive from those.
CompiledCircuit readCircuit(mlir::func::FuncOp function);

} // namespace qopt
