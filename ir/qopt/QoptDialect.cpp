#include "ir/qopt/QoptDialect.h"

#include "mlir/IR/Builders.h"
#include "mlir/IR/DialectImplementation.h"
#include "mlir/Interfaces/FunctionInterfaces.h"
#include "llvm/ADT/TypeSwitch.h"

#include "ir/qopt/Dialect.cpp.inc"
#include "ir/qopt/Enums.cpp.inc"
#define GET_TYPEDEF_CLASSES
#include "ir/qopt/Types.cpp.inc"
#define GET_ATTRDEF_CLASSES
#include "ir/qopt/Attributes.cpp.inc"
#define GET_OP_CLASSES
#include "ir/qopt/Ops.cpp.inc"

using namespace mlir;

namespace qopt::ir {

void QoptDialect::initialize() {
  addTypes<
#define GET_TYPEDEF_LIST
#include "ir/qopt/Types.cpp.inc"
      >();
  addAttributes<
#define GET_ATTRDEF_LIST
#include "ir/qopt/Attributes.cpp.inc"
      >();
  addOperations<
#define GET_OP_LIST
#include "ir/qopt/Ops.cpp.inc"
      >();
}

bool isObject(Type type) { return isa<QoptDialect>(type.getDialect()); }

bool consumes(OpOperand &operand) {
  Operation *op = operand.getOwner();
  if (auto primitive = dyn_cast<PrimitiveOp>(op))
    return primitive.getConsuming() && operand.getOperandNumber() == 0;
  return isa<PackOp, ClosureOp>(op) || op->hasTrait<OpTrait::IsTerminator>();
}

LogicalResult CheckedOp::verify() {
  if (getKind() == Arithmetic::Divide && !getType().isF64())
    return emitOpError("divides only reals, but has ") << getType();
  return success();
}

LogicalResult PackOp::verify() {
  SmallVector<Type> expected;
  if (auto record = dyn_cast<RecordType>(getType()))
    expected.assign(record.getFields().begin(), record.getFields().end());
  else
    expected.assign(getItems().size(), cast<ArrayType>(getType()).getElement());
  if (!llvm::equal(expected, getItems().getTypes()))
    return emitOpError("expected items of the types ")
           << expected << ", but found " << getItems().getTypes();
  return success();
}

LogicalResult FieldOp::verify() {
  const ArrayRef<Type> fields = getRecord().getType().getFields();
  if (getPosition() >= fields.size())
    return emitOpError("reads field ") << getPosition() << " of only " << fields.size();
  if (fields[getPosition()] != getType())
    return emitOpError("expected the result ")
           << fields[getPosition()] << ", but found " << getType();
  return success();
}

LogicalResult ClosureOp::verifySymbolUses(SymbolTableCollection &symbols) {
  auto callee = symbols.lookupNearestSymbolFrom<FunctionOpInterface>(*this, getCalleeAttr());
  if (!callee)
    return emitOpError("names no function: ") << getCalleeAttr();
  SmallVector<Type> environment{IntegerType::get(getContext(), 64)};
  llvm::append_range(environment, getCaptures().getTypes());
  const FunctionType signature = getType().getSignature();
  SmallVector<Type> inputs{RecordType::get(getContext(), "", environment)};
  llvm::append_range(inputs, signature.getInputs());
  const auto expected = FunctionType::get(getContext(), inputs, signature.getResults());
  if (callee.getFunctionType() != expected)
    return emitOpError("expected a callee of type ")
           << expected << ", but found " << callee.getFunctionType();
  return success();
}

LogicalResult ApplyOp::verify() {
  const auto used = FunctionType::get(getContext(), getArguments().getTypes(), getResultTypes());
  if (used != getClosure().getType().getSignature())
    return emitOpError("calls ") << getClosure().getType() << " as " << used;
  return success();
}

} // namespace qopt::ir
