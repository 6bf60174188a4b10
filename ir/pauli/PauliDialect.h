#pragma once

#include "core/Gates.h"

#include "mlir/Bytecode/BytecodeOpInterface.h"
#include "mlir/IR/BuiltinTypes.h"
#include "mlir/IR/Dialect.h"
#include "mlir/IR/OpDefinition.h"
#include "mlir/IR/OpImplementation.h"
#include "mlir/IR/PatternMatch.h"
#include "mlir/Interfaces/InferTypeOpInterface.h"
#include "mlir/Interfaces/SideEffectInterfaces.h"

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
/// On a function: the physical qubit on which each logical one must start.
inline constexpr llvm::StringLiteral layoutAttribute = "pauli.layout";
/// On a function: how many of its last qubits are not measured.
inline constexpr llvm::StringLiteral unmeasuredAttribute = "pauli.unmeasured";
/// On an evolution: its terms in the order of one Trotter step.
inline constexpr llvm::StringLiteral sequenceAttribute = "pauli.sequence";

/// An array of qubits or terms. The attribute may be null, and is not set for an empty list.
std::vector<uint32_t> indicesIn(mlir::Attribute attribute);
void setIndices(mlir::Operation *op, llvm::StringRef name, std::span<const uint32_t> indices);

/// The value of an operand, if it is a constant.
std::optional<double> constantReal(mlir::Value value);
std::optional<std::vector<double>> constantReals(mlir::Value value);

} // namespace qopt::pauli
