#include "core/Evolution.h"
#include "core/Hamiltonian.h"
#include "ir/pauli/PauliDialect.h"
#include "passes/GateIr.h"
#include "passes/Passes.h"

namespace qopt {

#define GEN_PASS_DEF_CANONICALIZETERMS
#include "passes/Passes.h.inc"

namespace {

struct CanonicalizeTerms : impl::CanonicalizeTermsBase<CanonicalizeTerms> {
  void runOnOperation() override {
    getOperation()->walk([&](pauli::EvolveOp op) {
      if (mlir::failed(guarded(op, [&] { canonicalize(op); })))
        signalPassFailure();
    });
  }

  void canonicalize(pauli::EvolveOp op) {
    const auto coefficients = pauli::constantReals(op.getCoefficients());
    if (!coefficients || op->hasAttr(pauli::sequenceAttribute))
      return;
    const PauliList strings = op.getStrings().unpack();
    TermSum sum;
    for (size_t term = 0; term < strings.size(); ++term)
      sum.add({strings[term], (*coefficients)[term]});
    if (classifyEvolution(strings, op.getSteps().value_or(0)) != EvolutionKind::Trotter)
      sum.removeZeros();

    const Hamiltonian canonical(sum, 0);
    termsRemoved += strings.size() - canonical.coefficients.size();
    op.setTerms(canonical.strings->strings(), canonical.coefficients);
    if (canonical.coefficients.empty()) {
      op.replaceAllUsesWith(op.getInput());
      op.erase();
    }
  }

  Counter termsRemoved{"canonicalize-terms", "terms-removed"};
};

} // namespace
} // namespace qopt
