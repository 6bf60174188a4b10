#include "ir/gate/GateDialect.h"
#include "passes/GateIr.h"
#include "passes/Passes.h"
#include "synthesis/Synthesis.h"

namespace qopt {

#define GEN_PASS_DEF_SYNTHESIZE
#include "passes/Passes.h.inc"

namespace {

struct Synthesize : impl::SynthesizeBase<Synthesize> {
  using Base::Base;

  void runOnOperation() override {
    for (auto function : llvm::to_vector(getOperation().getOps<mlir::func::FuncOp>()))
      if (isPauliFunction(function) &&
          mlir::failed(guarded(function, [&] { synthesize(function); })))
        return signalPassFailure();
  }

  void synthesize(mlir::func::FuncOp function) {
    const size_t goal =
        llvm::find(synthesis::goalNames, optimize.getValue()) - synthesis::goalNames.begin();
    if (goal == synthesis::goalNames.size())
      throw Error("cannot optimize " + quote(optimize.getValue()), "use gates, depth or fidelity");
    std::vector<std::string> parameters;
    const synthesis::Request request = readRequest(function, parameters);
    auto [circuit, strategies, reused] =
        synthesis::synthesize(request, readDevice(getOperation()),
                              {static_cast<synthesis::Goal>(goal), effort, strategy, threads});
    circuit.parameters = std::move(parameters);
    deriveFunction(function, ".gates", circuit)
        ->setAttr(gate::strategiesAttribute, mlir::Builder(function).getStrArrayAttr(
                                                 llvm::to_vector_of<llvm::StringRef>(strategies)));
    cnots +=
        llvm::count_if(circuit.gates, [](const synthesis::Gate &each) { return each.isPair(); });
    networksReused += reused;
  }

  Counter cnots{"synthesize", "cnots"};
  Counter networksReused{"synthesize", "networks-reused"};
};

} // namespace
} // namespace qopt
