#pragma once

#include "mlir/Bytecode/BytecodeOpInterface.h"
#include "mlir/IR/BuiltinTypes.h"
#include "mlir/IR/Dialect.h"
#include "mlir/IR/OpDefinition.h"
#include "mlir/IR/OpImplementation.h"
#include "mlir/IR/SymbolTable.h"
#include "mlir/Interfaces/InferTypeOpInterface.h"

#include "ir/qopt/Dialect.h.inc"
#include "ir/qopt/Enums.h.inc"

namespace qopt::ir {

/// Marks an op that is lowered to the runtime primitive of the same name.
template <typename Op>
class RuntimeCall : public mlir::OpTrait::TraitBase<Op, RuntimeCall> {};

/// Whether values of the type are reference-counted.
bool isObject(mlir::Type type);

/// Whether the operand's owner takes over one reference to it.
bool consumes(mlir::OpOperand &operand);

/// The module attribute that lists the source files, in the order of their indices.
inline constexpr llvm::StringLiteral filesAttribute = "qopt.files";

} // namespace qopt::ir

#define GET_TYPEDEF_CLASSES
#include "ir/qopt/Types.h.inc"
#define GET_ATTRDEF_CLASSES
#include "ir/qopt/Attributes.h.inc"
#define GET_OP_CLASSES
#include "ir/qopt/Ops.h.inc"
