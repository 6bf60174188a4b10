// On qubits that are still |0> or |+>, a CNOT does nothing if its control is |0> or its target |+>.

#include "passes/Plugin.h"

#include <map>

namespace {

using qopt::synthesis::Gate;
using qopt::synthesis::GateKind;

enum class Known : uint8_t { Zero, Plus, Nothing };

void dropIdleCnots(qopt::synthesis::Gates &gates) {
  std::map<uint32_t, Known> known; // Every qubit starts as Zero.
  qopt::synthesis::Gates kept;
  for (const Gate &gate : gates) {
    Known &first = known[gate.a];
    Known &last = known[gate.isPair() ? gate.b : gate.a];
    const bool areKnown = first != Known::Nothing && last != Known::Nothing;
    if (gate.kind == GateKind::Cx && areKnown && (first == Known::Zero || last == Known::Plus))
      continue;
    first = last = gate.kind == GateKind::H && first == Known::Zero ? Known::Plus : Known::Nothing;
    kept.push_back(gate);
  }
  gates = std::move(kept);
}

struct DropIdleCnots : mlir::PassWrapper<DropIdleCnots, mlir::OperationPass<mlir::ModuleOp>> {
  MLIR_DEFINE_EXPLICIT_INTERNAL_INLINE_TYPE_ID(DropIdleCnots)

  llvm::StringRef getArgument() const override { return "drop-idle-cnots"; }
  llvm::StringRef getDescription() const override { return "Drop CNOTs that act on no state yet"; }

  void runOnOperation() override {
    if (mlir::failed(qopt::rewriteGates(getOperation(), dropIdleCnots)))
      signalPassFailure();
  }
};

} // namespace

QOPT_PASS_PLUGIN(DropIdleCnots, "gates")
