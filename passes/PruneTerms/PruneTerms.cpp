#include "core/Diagnostic.h"
#include "core/Evolution.h"
#include "core/Numbers.h"
#include "ir/Refusal.h"
#include "ir/pauli/PauliDialect.h"
#include "passes/GateIr.h"
#include "passes/Passes.h"

#include "mlir/IR/Builders.h"

namespace qopt {

#define GEN_PASS_DEF_PRUNETERMS
#include "passes/Passes.h.inc"

namespace {

void addToErrorBound(mlir::Operation *function, double error) {
  constexpr llvm::StringLiteral name = "pauli.error_bound";
  if (auto earlier = function->getAttrOfType<mlir::FloatAttr>(name))
    error += earlier.getValueAsDouble();
  function->setAttr(name, mlir::Builder(function).getF64FloatAttr(std::min(error, 2.0)));
}

struct PruneTerms : impl::PruneTermsBase<PruneTerms> {
  using Base::Base;

  void runOnOperation() override {
    getOperation()->walk([&](pauli::EvolveOp op) {
      if (mlir::failed(guarded(op, [&] { prune(op); })))
        signalPassFailure();
    });
  }

  void prune(pauli::EvolveOp op) {
    // The bound would count a loop's body only once.
    if (!llvm::isa<mlir::func::FuncOp>(op->getParentOp()))
      refuseOp(op->getParentOp());
    if (!op->getParentRegion()->hasOneBlock())
      throw Refusal(op, "a circuit has one block");
    const auto coefficients = pauli::constantReals(op.getCoefficients());
    const auto time = pauli::constantReal(op.getTime());
    const auto angle = op.getPrune() ? pauli::constantReal(op.getPrune()) : threshold.getValue();
    if (!coefficients || !time || !angle)
      return;
    const PauliList strings = op.getStrings().unpack();
    const uint32_t steps = op.getSteps().value_or(0);
    const EvolutionKind kind = classifyEvolution(strings, steps);
    const size_t visits =
        std::max<size_t>(op.getSequence().size() / std::max<size_t>(strings.size(), 1), 1);
    const Pruning pruning = pruneTerms(*coefficients, *time, kind, steps * visits, *angle);
    op.getPruneMutable().clear();
    if (pruning.dropped.empty())
      return;

    std::vector<PauliString> keptStrings;
    std::vector<double> keptCoefficients;
    std::vector<std::string> droppedNames;
    for (size_t term = 0; term < strings.size(); ++term) {
      const bool dropped = std::ranges::binary_search(pruning.dropped, term);
      if (dropped)
        droppedNames.push_back(toString(strings[term]));
      if (!dropped || kind == EvolutionKind::Trotter) {
        keptStrings.push_back(strings[term]);
        keptCoefficients.push_back(dropped ? 0 : (*coefficients)[term]);
      }
    }
    mlir::emitRemark(op.getLoc()) << "dropped " << droppedNames.size() << " of "
                                  << countOf(strings.size(), "term") << " ("
                                  << join(droppedNames, ", ") << "); the state changes by at most "
                                  << formatReal(pruning.errorBound, 6);
    termsDropped += droppedNames.size();
    addToErrorBound(op->getParentOp(), pruning.errorBound);
    op.setTerms(keptStrings, keptCoefficients);
  }

  Counter termsDropped{"prune-terms", "terms-dropped"};
};

} // namespace
} // namespace qopt
