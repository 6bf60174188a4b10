#include "core/ParityChecks.h"

#include "ir/pauli/PauliDialect.h"
#include "passes/GateIr.h"
#include "passes/Passes.h"

#include "mlir/Dialect/Arith/IR/Arith.h"

namespace qopt {

#define GEN_PASS_DEF_PARITYCHECKS
#include "passes/Passes.h.inc"

namespace {

struct ParityChecks : impl::ParityChecksBase<ParityChecks> {
  using Base::Base;

  void runOnOperation() override {
    llvm::SmallVector<pauli::EvolveOp> evolutions;
    getOperation()->walk([&](pauli::EvolveOp op) { evolutions.push_back(op); });
    for (pauli::EvolveOp op : evolutions)
      if (!op.getGuards() && (op.getChecks() || splits > 0) &&
          mlir::failed(guarded(op, [&] { split(op); })))
        return signalPassFailure();
  }

  void split(pauli::EvolveOp op) {
    EvolveStep step{std::make_shared<PauliList>(op.getStrings().unpack())};
    if (!op.getChecks() && step.strings->isOneQubit())
      return;
    step.kind = classifyEvolution(*step.strings, op.getSteps().value_or(0));
    step.checks = op.getChecks().value_or(splits);
    if (auto coefficients = pauli::constantReals(op.getCoefficients());
        coefficients && !op.getPrune())
      step.coefficients.constant = std::make_shared<std::vector<double>>(std::move(*coefficients));
    const std::vector<EvolveStep> parts = guardedSplits(step);
    op.removeChecksAttr();
    if (!parts[0].guards) {
      mlir::emitRemark(op.getLoc(), "these terms have no symmetry to check");
      return;
    }
    std::vector<std::string> names;
    for (const PauliString &symmetry : parts[0].guards->strings())
      names.push_back(toString(symmetry));
    mlir::emitRemark(op.getLoc()) << countOf(parts.size(), "split") << " guarded by "
                                  << join(names, " and ");
    op.setGuardsAttr(pauli::StringsAttr::pack(&getContext(), parts[0].guards->strings()));
    for (const EvolveStep &part : parts) {
      auto own = op;
      if (&part != &parts.back()) {
        own = llvm::cast<pauli::EvolveOp>(mlir::OpBuilder(op).clone(*op));
        op.getInputMutable().assign(own);
      }
      own.setTerms(part.strings->strings(), *part.coefficients.constant);
    }
    checksAdded += parts.size() * names.size();
  }

  Counter checksAdded{"parity-checks", "checks-added"};
};

} // namespace
} // namespace qopt
