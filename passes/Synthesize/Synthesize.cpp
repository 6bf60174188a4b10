#include "ir/gate/GateDialect.h"
#include "passes/GateIr.h"
#include "passes/Passes.h"
#include "passes/Pipelines.h"

namespace qopt {

#define GEN_PASS_DEF_SYNTHESIZE
#include "passes/Passes.h.inc"

namespace {

struct Synthesize : impl::SynthesizeBase<Synthesize> {
  using Base::Base;

  void runOnOperation() override {
    if (mlir::failed(
            forEachPauliFunction(getOperation(), [&](auto function) { synthesize(function); })))
      signalPassFailure();
  }

  void synthesize(mlir::func::FuncOp function) {
    std::vector<std::string> parameters;
    const synthesis::RotationList rotationList = readRotations(function, parameters);
    auto [circuit, strategies, reused] =
        synthesis::synthesize(rotationList, readDevice(getOperation()),
                              {goalNamed(optimize), effort, strategy, threads, *alsoTry},
                              readCandidates(function), cache);
    circuit.parameters = std::move(parameters);
    deriveFunction(function, ".gates", circuit)
        ->setAttr(gate::strategiesAttribute, mlir::Builder(function).getStrArrayAttr(
                                                 llvm::to_vector_of<llvm::StringRef>(strategies)));
    cnots +=
        llvm::count_if(circuit.gates, [](const synthesis::Gate &each) { return each.isPair(); });
    networksReused += reused;
  }

  synthesis::SearchCache *cache = nullptr;
  Counter cnots{"synthesize", "cnots"};
  Counter networksReused{"synthesize", "networks-reused"};
};

} // namespace

std::unique_ptr<mlir::Pass> synthesizeFor(const PipelineOptions &given) {
  const synthesis::Options &options = given.synthesis;
  auto pass = std::make_unique<Synthesize>(SynthesizeOptions{nameOf(options.goal), options.effort,
                                                             options.strategy, options.threads,
                                                             options.extraStrategies});
  pass->cache = given.cache;
  return pass;
}

} // namespace qopt
