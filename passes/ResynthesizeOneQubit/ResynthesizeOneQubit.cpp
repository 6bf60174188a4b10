#include "passes/GateIr.h"
#include "passes/Passes.h"
#include "synthesis/Native.h"

namespace qopt {

#define GEN_PASS_DEF_RESYNTHESIZEONEQUBIT
#include "passes/Passes.h.inc"

namespace {

struct ResynthesizeOneQubit : impl::ResynthesizeOneQubitBase<ResynthesizeOneQubit> {
  using Base::Base;

  void runOnOperation() override {
    if (mlir::failed(rewriteGates(getOperation(), [&](synthesis::Gates &gates) {
          gates = synthesis::resynthesizeOneQubit(gates, readDevice(getOperation()));
          gatesEmitted +=
              llvm::count_if(gates, [](const synthesis::Gate &each) { return !each.isPair(); });
        })))
      signalPassFailure();
  }

  Counter gatesEmitted{"resynthesize-one-qubit", "one-qubit-gates"};
};

} // namespace
} // namespace qopt
