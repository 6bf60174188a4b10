#pragma once

#include "core/Gates.h"

#include "mlir/Bytecode/BytecodeOpInterface.h"
#include "mlir/IR/BuiltinTypes.h"
#include "mlir/IR/Dialect.h"
#include "mlir/IR/OpDefinition.h"
#include "mlir/IR/OpImplementation.h"
#include "mlir/Interfaces/InferTypeOpInterface.h"

#include "ir/pauli/Dialect.h.inc"
#define GET_TYPEDEF_CLASSES
#include "ir/pauli/Types.h.inc"
#define GET_ATTRDEF_CLASSES
#include "ir/pauli/Attributes.h.inc"
#define GET_OP_CLASSES
#include "ir/pauli/Ops.h.inc"

namespace qopt::pauli {

/// On an argument: the value that `bind-parameters` gives it.
inline constexpr llvm::StringLiteral valueAttribute = "pauli.value";
/// On a function: its qubits in the order of the line that `swap_layers` chose.
inline constexpr llvm::StringLiteral lineAttribute = "pauli.line";

/// The value of an operand, if it is a constant.
std::optional<double> constantReal(mlir::Value value);
std::optional<std::vector<double>> constantReals(mlir::Value value);

} // namespace qopt::pauli
