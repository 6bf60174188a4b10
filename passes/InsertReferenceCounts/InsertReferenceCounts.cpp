#include "ir/qopt/QoptDialect.h"
#include "passes/Passes.h"

#include "mlir/Analysis/Liveness.h"
#include "mlir/IR/Builders.h"
#include "mlir/IR/BuiltinOps.h"
#include "mlir/Interfaces/FunctionInterfaces.h"

namespace qopt {

#define GEN_PASS_DEF_INSERTREFERENCECOUNTS
#include "passes/Passes.h.inc"

namespace {

using mlir::Block;
using mlir::Operation;
using mlir::Value;

class FunctionCounter {
public:
  explicit FunctionCounter(mlir::FunctionOpInterface function)
      : function(function), liveness(function), builder(function.getContext()) {
    for (Block &block : function.getBlocks()) {
      for (const Value argument : block.getArguments())
        definitionOrder.try_emplace(argument, definitionOrder.size());
      for (Operation &op : block)
        for (const Value result : op.getResults())
          definitionOrder.try_emplace(result, definitionOrder.size());
    }
  }

  void run() {
    for (Block &block : function.getBlocks())
      count(block);
  }

private:
  bool isOwned(Value value) {
    const bool isParameter =
        isa<mlir::BlockArgument>(value) && value.getParentBlock()->isEntryBlock();
    return ir::isObject(value.getType()) && !isParameter;
  }

  /// Walks backwards, so `live` is what is still needed after the op at hand.
  void count(Block &block) {
    llvm::DenseSet<Value> live(liveness.getLiveOut(&block).begin(),
                               liveness.getLiveOut(&block).end());
    for (Operation *op : llvm::to_vector(llvm::make_pointer_range(llvm::reverse(block)))) {
      builder.setInsertionPointAfter(op);
      for (const Value result : op->getResults())
        if (isOwned(result) && !live.contains(result))
          builder.create<ir::ReleaseOp>(op->getLoc(), result);
      // Borrowed operands go first: an object that one op both borrows and consumes is shared.
      for (mlir::OpOperand &operand : op->getOpOperands())
        if (isOwned(operand.get()) && !ir::consumes(operand) && live.insert(operand.get()).second)
          builder.create<ir::ReleaseOp>(op->getLoc(), operand.get());
      builder.setInsertionPoint(op);
      for (mlir::OpOperand &operand : op->getOpOperands())
        if (ir::isObject(operand.get().getType()) && ir::consumes(operand) &&
            (!live.insert(operand.get()).second || !isOwned(operand.get())))
          builder.create<ir::RetainOp>(op->getLoc(), operand.get());
    }

    llvm::SmallVector<Value> arriving(block.getArguments());
    if (Block *predecessor = block.getSinglePredecessor())
      llvm::append_range(arriving, liveness.getLiveOut(predecessor));
    llvm::sort(arriving, [&](Value a, Value b) { return definitionOrder[a] < definitionOrder[b]; });
    builder.setInsertionPointToStart(&block);
    for (const Value value : arriving)
      if (isOwned(value) && !live.contains(value))
        builder.create<ir::ReleaseOp>(value.getLoc(), value);
  }

  mlir::FunctionOpInterface function;
  mlir::Liveness liveness;
  mlir::OpBuilder builder;
  llvm::DenseMap<Value, size_t> definitionOrder;
};

struct InsertReferenceCounts : impl::InsertReferenceCountsBase<InsertReferenceCounts> {
  void runOnOperation() override {
    for (auto function : getOperation().getOps<mlir::FunctionOpInterface>()) {
      for (Block &block : function.getBlocks()) {
        const auto isShared = [](Block *target) {
          return !target->getSinglePredecessor() || target->getNumArguments() > 0;
        };
        if (block.getNumSuccessors() > 1 && llvm::any_of(block.getSuccessors(), isShared)) {
          block.getTerminator()->emitOpError("needs targets of its own, without arguments");
          return signalPassFailure();
        }
      }
      if (!function.isExternal())
        FunctionCounter(function).run();
    }
  }
};

} // namespace
} // namespace qopt
