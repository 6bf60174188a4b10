#include "codegen/ExtractLiterals.h"

#include "ir/qopt/QoptDialect.h"
#include "runtime/values/Literal.h"

#include "mlir/Dialect/Arith/IR/Arith.h"

namespace qopt {
namespace {

using mlir::Operation;
using mlir::Value;
using mlir::arith::ConstantOp;

/// For each op that makes a constant from parts of its own, the number of ops that this takes.
llvm::DenseMap<Operation *, size_t> sizesOfConstants(mlir::ModuleOp module) {
  llvm::DenseMap<Operation *, size_t> sizes;
  module.walk([&](Operation *op) {
    if (!llvm::isa<ConstantOp, ir::TextOp, ir::PackOp>(op))
      return;
    size_t size = 1;
    for (const Value item : op->getOperands()) {
      if (!item.hasOneUse() || !sizes.contains(item.getDefiningOp()))
        return;
      size += sizes[item.getDefiningOp()];
    }
    sizes[op] = size;
  });
  return sizes;
}

/// Writes the op's value, and erases the ops that made its items.
void extract(Operation *op, ShapeOf shapeOf, LiteralWriter &writer) {
  if (auto text = llvm::dyn_cast<ir::TextOp>(op))
    return writer.addText(text.getValue());
  if (auto number = llvm::dyn_cast<ConstantOp>(op)) {
    const auto real = llvm::dyn_cast<mlir::FloatAttr>(number.getValue());
    const llvm::APInt bits = real ? real.getValue().bitcastToAPInt()
                                  : llvm::cast<mlir::IntegerAttr>(number.getValue()).getValue();
    return writer.addNumber(bits.getZExtValue());
  }
  writer.beginSequence(shapeOf(op), op->getNumOperands());
  const auto items = llvm::to_vector(op->getOperands());
  op->setOperands({});
  for (const Value item : items) {
    extract(item.getDefiningOp(), shapeOf, writer);
    item.getDefiningOp()->erase();
  }
}

} // namespace

llvm::DenseMap<Operation *, std::string> extractLiterals(mlir::ModuleOp module, ShapeOf shapeOf) {
  // A smaller literal adds little code to compile, so it stays in place.
  constexpr size_t smallestExtracted = 16;
  const llvm::DenseMap<Operation *, size_t> sizes = sizesOfConstants(module);
  std::vector<Operation *> outermost;
  module.walk([&](ir::PackOp op) {
    if (sizes.lookup(op) >= smallestExtracted &&
        !(op->hasOneUse() && sizes.contains(*op->user_begin())))
      outermost.push_back(op);
  });
  llvm::DenseMap<Operation *, std::string> literals;
  for (Operation *op : outermost) {
    LiteralWriter writer;
    extract(op, shapeOf, writer);
    literals[op] = std::move(writer.bytes);
  }
  return literals;
}

} // namespace qopt
