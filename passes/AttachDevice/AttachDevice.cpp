#include "ir/gate/GateDialect.h"
#include "passes/GateIr.h"
#include "passes/Passes.h"

namespace qopt {

#define GEN_PASS_DEF_ATTACHDEVICE
#include "passes/Passes.h.inc"

namespace {

struct AttachDevice : impl::AttachDeviceBase<AttachDevice> {
  using Base::Base;

  void runOnOperation() override {
    const auto attach = [&] {
      Device loaded = loadDevice(device, [&](const Diagnostic &warning) {
        mlir::emitWarning(getOperation().getLoc(), warning.message);
      });
      if (fractional)
        enableFractionalGates(loaded);
      writeDevice(getOperation(), loaded);
    };
    if (mlir::failed(guarded(getOperation(), attach)))
      signalPassFailure();
  }
};

} // namespace
} // namespace qopt
