#pragma once

#include "core/Device.h"

#include "mlir/Bytecode/BytecodeOpInterface.h"
#include "mlir/IR/BuiltinTypes.h"
#include "mlir/IR/Dialect.h"
#include "mlir/IR/OpDefinition.h"
#include "mlir/IR/OpImplementation.h"
#include "mlir/Interfaces/InferTypeOpInterface.h"
#include "mlir/Interfaces/SideEffectInterfaces.h"

namespace qopt {
llvm::hash_code hash_value(const Device &device); // NOLINT(readability-identifier-naming)
} // namespace qopt

#include "ir/gate/Dialect.h.inc"
#include "ir/gate/Interfaces.h.inc"
#define GET_TYPEDEF_CLASSES
#include "ir/gate/Types.h.inc"
#define GET_ATTRDEF_CLASSES
#include "ir/gate/Attributes.h.inc"
#define GET_OP_CLASSES
#include "ir/gate/Ops.h.inc"

namespace qopt::gate {

/// On the module: the device, as `attach-device` writes it.
inline constexpr llvm::StringLiteral deviceAttribute = "gate.device";
/// On a function: the names of its parameters.
inline constexpr llvm::StringLiteral parametersAttribute = "gate.parameters";
/// On an argument of a `pauli` function: the angle that it stands for.
inline constexpr llvm::StringLiteral angleAttribute = "gate.angle";
/// On a function of gates: the function that it was made from, and must be proved against.
inline constexpr llvm::StringLiteral sourceAttribute = "gate.source";
/// On a function of gates: the strategies that made it.
inline constexpr llvm::StringLiteral strategiesAttribute = "gate.strategies";
/// On a `pauli` function: the initial layouts among which `synthesize` chooses.
inline constexpr llvm::StringLiteral candidatesAttribute = "gate.candidates";
/// On a function of gates: when each gate starts, and when the last measurement ends, in seconds.
inline constexpr llvm::StringLiteral startsAttribute = "gate.starts";
inline constexpr llvm::StringLiteral durationAttribute = "gate.duration";
/// On a function that `to-native` made.
inline constexpr llvm::StringLiteral nativeAttribute = "gate.native";
/// On a function that `verify-circuit` has proved.
inline constexpr llvm::StringLiteral verifiedAttribute = "gate.verified";

} // namespace qopt::gate
