#include "ir/pauli/PauliDialect.h"
#include "passes/GateIr.h"
#include "passes/Passes.h"

#include "mlir/Dialect/Arith/IR/Arith.h"

namespace qopt {

#define GEN_PASS_DEF_BINDPARAMETERS
#include "passes/Passes.h.inc"

namespace {

struct BindParameters : impl::BindParametersBase<BindParameters> {
  using Base::Base;

  void runOnOperation() override {
    for (auto function : getOperation().getOps<mlir::func::FuncOp>()) {
      if (function.isExternal())
        continue;
      auto builder = mlir::OpBuilder::atBlockBegin(&function.front());
      llvm::BitVector bound(function.getNumArguments());
      for (mlir::BlockArgument argument : function.getArguments()) {
        const auto value = function.getArgAttrOfType<mlir::TypedAttr>(argument.getArgNumber(),
                                                                      pauli::valueAttribute);
        if (!value)
          continue;
        if (value.getType() != argument.getType()) {
          function.emitError("a value of ")
              << value.getType() << " is bound to " << argument.getType();
          return signalPassFailure();
        }
        argument.replaceAllUsesWith(
            builder.create<mlir::arith::ConstantOp>(argument.getLoc(), value));
        bound.set(argument.getArgNumber());
      }
      function.eraseArguments(bound);
      argumentsBound += bound.count();
    }
  }

  Counter argumentsBound{"bind-parameters", "arguments-bound"};
};

} // namespace
} // namespace qopt
