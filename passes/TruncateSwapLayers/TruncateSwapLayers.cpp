#include "ir/pauli/PauliDialect.h"
#include "passes/GateIr.h"
#include "passes/Passes.h"
#include "synthesis/SwapLayers.h"

#include "mlir/Dialect/Arith/IR/Arith.h"

namespace qopt {

#define GEN_PASS_DEF_TRUNCATESWAPLAYERS
#include "passes/Passes.h.inc"

namespace {

struct TruncateSwapLayers : impl::TruncateSwapLayersBase<TruncateSwapLayers> {
  using Base::Base;

  void runOnOperation() override {
    const auto truncateAll = [&](mlir::func::FuncOp function) {
      synthesis::Placement line;
      for (auto op : function.getOps<pauli::EvolveOp>())
        truncate(op, line);
      if (!line.empty())
        pauli::setIndices(function, pauli::lineAttribute, synthesis::orderOf(line));
    };
    if (mlir::failed(forEachPauliFunction(getOperation(), truncateAll)))
      signalPassFailure();
  }

  void truncate(pauli::EvolveOp op, synthesis::Placement &line) {
    const PauliList strings = op.getStrings().unpack();
    const auto coefficients = pauli::constantReals(op.getCoefficients());
    if (!coefficients || !strings.isDiagonal() || strings.isOneQubit())
      return;
    const auto couplings = synthesis::couplingsOf(strings, *coefficients);
    if (line.empty())
      line = synthesis::layOutLine(op.getType().getQubits(), couplings, layers,
                                   synthesis::lineLayoutNamed(layout.getValue()));
    const std::vector<size_t> dropped = synthesis::termsOutOfReach(strings, line, layers);
    std::vector<PauliString> kept;
    std::vector<double> weights;
    std::vector<std::string> names;
    for (size_t term = 0; term < strings.size(); ++term) {
      if (std::ranges::binary_search(dropped, term)) {
        names.push_back(toString(strings[term]));
        continue;
      }
      kept.push_back(strings[term]);
      weights.push_back((*coefficients)[term]);
    }
    if (!dropped.empty())
      mlir::emitRemark(op.getLoc()) << "dropped " << join(names, ", ");
    termsDropped += dropped.size();
    op.setTerms(kept, weights);
  }

  Counter termsDropped{"truncate-swap-layers", "terms-dropped"};
};

} // namespace
} // namespace qopt
