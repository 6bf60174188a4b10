#pragma once

#include "driver/Pipeline.h"
#include "passes/Pipelines.h"
#include "runtime/Recording.h"
#include "synthesis/NativeCircuit.h"

#include "mlir/Dialect/Func/IR/FuncOps.h"

namespace qopt {

/// One circuit on its way through `pipelineSteps`, with the user's passes in their slots.
/// Simulation, noise, gate counts, `qopt compile` and executors all go this way.
class CircuitPipeline : public Pipeline {
public:
  struct Count {
    std::string pass;
    size_t twoQubitGates = 0;
    size_t oneQubitGates = 0;
  };

  CircuitPipeline(const CompilerSettings &settings, const Circuit &circuit, const Origins &origins);

  /// Gives the arguments the values of this call, or in a symbolic run the parameters' `names`.
  void bind(const Recording &recording, std::span<const std::string> names);
  /// The device must outlive this pipeline.
  void aimAt(const Device &target, const synthesis::Options &synthesis,
             synthesis::SearchCache &cache);
  /// Fixes the layout that the user gave, or else frees the circuit of any.
  void applyLayout(bool isWanted);
  /// Returns false once the step `lastStep` has run.
  bool runPhase(Phase phase);

  /// After `Phase::Terms`.
  CompiledCircuit compiled();
  /// After `Phase::Device`. Throws unless it was proved.
  NativeCircuit native();

  std::string lastStep;
  CircuitArguments symbolicValues; ///< Of the arguments that are left after `bind`.
  std::vector<Count> counts;       ///< After each step that changes gates.
  std::vector<std::string> strategies;

private:
  mlir::func::FuncOp pauliFunction();
  mlir::func::FuncOp gateFunction();
  void runStep(const PipelineStep &step);
  void approximate();
  void keepReference();
  void restoreReference();

  PipelineOptions options;
  const Device *device = nullptr;
  std::vector<DroppedTerms> approximations;
  std::vector<ParityCheck> checks;
  mlir::OwningOpRef<mlir::func::FuncOp> reference;
};

} // namespace qopt
