#include "core/Evolution.h"
#include "ir/pauli/PauliDialect.h"
#include "passes/GateIr.h"
#include "passes/Passes.h"

namespace qopt {

#define GEN_PASS_DEF_TROTTERIZE
#include "passes/Passes.h.inc"

namespace {

struct Trotterize : impl::TrotterizeBase<Trotterize> {
  using Base::Base;

  void runOnOperation() override {
    // Layers repeat their strings, and finding an order takes longer than all else here.
    llvm::DenseMap<mlir::Attribute, std::vector<uint32_t>> known;
    const auto trotterize = [&](mlir::func::FuncOp function) {
      if (order != 1 && order != 2)
        throw Error("the order of a product formula is 1 or 2");
      for (auto op : function.getOps<pauli::EvolveOp>()) {
        if (!op.getSteps() || op->hasAttr(pauli::sequenceAttribute))
          continue;
        const auto [entry, isNew] = known.try_emplace(op.getStrings());
        if (isNew)
          if (const PauliList strings = op.getStrings().unpack();
              classifyEvolution(strings, 1) == EvolutionKind::Trotter)
            entry->second = productFormula(strings, order);
        pauli::setIndices(op, pauli::sequenceAttribute, entry->second);
      }
    };
    if (mlir::failed(forEachPauliFunction(getOperation(), trotterize)))
      signalPassFailure();
  }
};

} // namespace
} // namespace qopt
