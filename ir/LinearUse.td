#ifndef QOPT_LINEAR_USE
#define QOPT_LINEAR_USE

include "mlir/IR/OpBase.td"

// Both ends are checked, since the op at the other end may be of another dialect.
class UsedOnce<string what, string type> : PredOpTrait<what # " is used at most once", CPred<[{
  [&] {
    const auto isCloned = [](::mlir::Value value) {
      return ::llvm::isa<}] # type # [{>(value.getType()) && !value.use_empty() && !value.hasOneUse();
    };
    return ::llvm::none_of($_op.getOperands(), isCloned) && ::llvm::none_of($_op.getResults(), isCloned);
  }()}]>>;

#endif
