#include "passes/GateIr.h"
#include "passes/Passes.h"
#include "synthesis/Peephole.h"

namespace qopt {

#define GEN_PASS_DEF_CANCELCNOTS
#include "passes/Passes.h.inc"

namespace {

struct CancelCnots : impl::CancelCnotsBase<CancelCnots> {
  using Base::Base;

  void runOnOperation() override {
    if (mlir::failed(rewriteGates(getOperation(), [&](synthesis::Gates &gates) {
          gatesRemoved += synthesis::cancelGates(gates);
        })))
      signalPassFailure();
  }

  Counter gatesRemoved{"cancel-cnots", "gates-removed"};
};

} // namespace
} // namespace qopt
