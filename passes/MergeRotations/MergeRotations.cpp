#include "passes/GateIr.h"
#include "passes/Passes.h"
#include "synthesis/Peephole.h"

namespace qopt {

#define GEN_PASS_DEF_MERGEROTATIONS
#include "passes/Passes.h.inc"

namespace {

struct MergeRotations : impl::MergeRotationsBase<MergeRotations> {
  using Base::Base;

  void runOnOperation() override {
    if (mlir::failed(rewriteGates(getOperation(), [&](synthesis::Gates &gates) {
          gatesRemoved += synthesis::mergeRotations(gates);
        })))
      signalPassFailure();
  }

  Counter gatesRemoved{"merge-rotations", "gates-removed"};
};

} // namespace
} // namespace qopt
