#include "ir/qopt/QoptDialect.h"
#include "passes/Passes.h"

#include "mlir/IR/Builders.h"
#include "mlir/IR/BuiltinOps.h"
#include "mlir/Interfaces/FunctionInterfaces.h"
#include "llvm/ADT/SetVector.h"
#include "llvm/ADT/SparseBitVector.h"

namespace qopt {

#define GEN_PASS_DEF_INSERTREFERENCECOUNTS
#include "passes/Passes.h.inc"

namespace {

using mlir::Block;
using mlir::Operation;
using mlir::Value;

/// Objects by their number. MLIR's own liveness keeps a hash set for each block, which is slow when
/// a long program holds thousands of values.
using ObjectSet = llvm::SparseBitVector<>;

class FunctionCounter {
public:
  explicit FunctionCounter(mlir::FunctionOpInterface function)
      : function(function), builder(function.getContext()) {
    const auto number = [&](Value value) {
      if (!isOwned(value))
        return;
      numbers[value] = owned.size();
      owned.push_back(value);
    };
    for (Block &block : function.getBlocks()) {
      llvm::for_each(block.getArguments(), number);
      for (Operation &op : block)
        llvm::for_each(op.getResults(), number);
    }
  }

  void run() {
    findLiveObjects();
    for (Block &block : function.getBlocks())
      count(block);
  }

private:
  static bool isOwned(Value value) {
    const bool isParameter =
        isa<mlir::BlockArgument>(value) && value.getParentBlock()->isEntryBlock();
    return ir::isObject(value.getType()) && !isParameter;
  }

  /// Fills `liveOut`, by passing what each block needs back to its predecessors until nothing
  /// changes.
  void findLiveObjects() {
    llvm::DenseMap<Block *, ObjectSet> used;
    llvm::DenseMap<Block *, ObjectSet> defined;
    for (auto [number, value] : llvm::enumerate(owned)) {
      defined[value.getParentBlock()].set(number);
      for (Operation *user : value.getUsers())
        used[user->getBlock()].set(number);
    }
    llvm::SetVector<Block *> pending;
    for (Block &block : function.getBlocks())
      pending.insert(&block);
    while (!pending.empty()) {
      Block *block = pending.pop_back_val();
      ObjectSet liveIn = liveOut[block] | used[block];
      liveIn.intersectWithComplement(defined[block]);
      for (Block *predecessor : block->getPredecessors())
        if (const bool hasGrown = liveOut[predecessor] |= liveIn; hasGrown)
          pending.insert(predecessor);
    }
  }

  /// Walks backwards, so `live` is what is still needed after the op at hand.
  void count(Block &block) {
    ObjectSet live = liveOut[&block];
    const auto isLastUse = [&](Value value) {
      return isOwned(value) && live.test_and_set(numbers[value]);
    };
    for (Operation *op : llvm::to_vector(llvm::make_pointer_range(llvm::reverse(block)))) {
      builder.setInsertionPointAfter(op);
      for (const Value result : op->getResults())
        if (isOwned(result) && !live.test(numbers[result]))
          builder.create<ir::ReleaseOp>(op->getLoc(), result);
      // Borrowed operands go first: an object that one op both borrows and consumes is shared.
      for (mlir::OpOperand &operand : op->getOpOperands())
        if (!ir::consumes(operand) && isLastUse(operand.get()))
          builder.create<ir::ReleaseOp>(op->getLoc(), operand.get());
      builder.setInsertionPoint(op);
      for (mlir::OpOperand &operand : op->getOpOperands())
        if (ir::isObject(operand.get().getType()) && ir::consumes(operand) &&
            !isLastUse(operand.get()))
          builder.create<ir::RetainOp>(op->getLoc(), operand.get());
    }

    ObjectSet unused;
    if (Block *predecessor = block.getSinglePredecessor())
      unused = liveOut[predecessor];
    for (const Value argument : block.getArguments())
      if (isOwned(argument))
        unused.set(numbers[argument]);
    unused.intersectWithComplement(live);
    builder.setInsertionPointToStart(&block);
    for (const unsigned number : unused)
      builder.create<ir::ReleaseOp>(owned[number].getLoc(), owned[number]);
  }

  mlir::FunctionOpInterface function;
  mlir::OpBuilder builder;
  std::vector<Value> owned; ///< In the order of their definitions.
  llvm::DenseMap<Value, unsigned> numbers;
  llvm::DenseMap<Block *, ObjectSet> liveOut;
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
