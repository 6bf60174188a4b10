#include "ir/gate/GateDialect.h"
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
    const auto merge = [&] {
      for (const auto function : latestGateFunctions(getOperation())) {
        synthesis::GateCircuit circuit = readGates(function);
        std::function<bool(const synthesis::Gate &)> isAllowed;
        if (function->hasAttr(gate::nativeAttribute))
          isAllowed = [device = readDevice(getOperation())](const synthesis::Gate &sum) {
            return device.takes(sum.kind, sum.angle);
          };
        gatesRemoved += synthesis::mergeRotations(circuit.gates, isAllowed);
        writeGates(function, circuit);
      }
    };
    if (mlir::failed(guarded(getOperation(), merge)))
      signalPassFailure();
  }

  Counter gatesRemoved{"merge-rotations", "gates-removed"};
};

} // namespace
} // namespace qopt
