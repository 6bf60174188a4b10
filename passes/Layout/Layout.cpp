#include "ir/gate/GateDialect.h"
#include "passes/GateIr.h"
#include "passes/Passes.h"
#include "passes/Pipelines.h"

namespace qopt {

#define GEN_PASS_DEF_LAYOUT
#include "passes/Passes.h.inc"

namespace {

struct Layout : impl::LayoutBase<Layout> {
  using Base::Base;

  void runOnOperation() override {
    const auto layOut = [&](mlir::func::FuncOp function) {
      if (!qubits.empty())
        setLayout(function, *qubits);
      const Device device = readDevice(getOperation());
      if (device.everyPair)
        return;
      std::vector<std::string> parameters;
      if (const auto candidates = synthesis::proposeLayouts(readRotations(function, parameters),
                                                            device, {.threads = threads}, cache))
        writeCandidates(function, *candidates);
    };
    if (mlir::failed(forEachPauliFunction(getOperation(), layOut)))
      signalPassFailure();
  }

  synthesis::SearchCache *cache = nullptr;
};

} // namespace

std::unique_ptr<mlir::Pass> layoutFor(const PipelineOptions &given) {
  auto pass = std::make_unique<Layout>(LayoutOptions{.threads = given.synthesis.threads});
  pass->cache = given.cache;
  return pass;
}

} // namespace qopt
