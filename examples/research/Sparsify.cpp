// An approximation that drops each coupling that is much weaker than its evolution's strongest.

#include "passes/Plugin.h"

#include <cmath>

namespace {

void dropWeakCouplings(std::vector<qopt::Term> &terms) {
  constexpr double weakestShare = 0.1;
  double strongest = 0;
  for (const qopt::Term &term : terms)
    strongest = std::max(strongest, std::abs(term.coefficient));
  std::erase_if(terms, [&](const qopt::Term &term) {
    return term.factors.size() > 1 && std::abs(term.coefficient) < weakestShare * strongest;
  });
}

struct Sparsify : mlir::PassWrapper<Sparsify, mlir::OperationPass<mlir::ModuleOp>> {
  MLIR_DEFINE_EXPLICIT_INTERNAL_INLINE_TYPE_ID(Sparsify)

  llvm::StringRef getArgument() const override { return "sparsify"; }
  llvm::StringRef getDescription() const override { return "Drop weak couplings"; }

  void runOnOperation() override {
    if (mlir::failed(qopt::rewriteTerms(getOperation(), dropWeakCouplings)))
      signalPassFailure();
  }
};

} // namespace

QOPT_PASS_PLUGIN(Sparsify, "approximate")
