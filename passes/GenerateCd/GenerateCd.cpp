#include "core/gauge/GaugePotential.h"
#include "ir/pauli/PauliDialect.h"
#include "passes/GateIr.h"
#include "passes/Passes.h"

#include "mlir/Dialect/Arith/IR/Arith.h"
#include "mlir/IR/ImplicitLocOpBuilder.h"

namespace qopt {

#define GEN_PASS_DEF_GENERATECD
#include "passes/Passes.h.inc"

namespace {

using mlir::Value;

class Expansion {
public:
  explicit Expansion(pauli::CounterdiabaticOp op)
      : op(op), builder(op.getLoc(), op), from(op.getFrom().unpack()), to(op.getTo().unpack()),
        potential(GaugePotential::of(from, to, op.getOrder())), state(op.getInput()) {}

  /// Returns the register after the last step.
  Value emit() {
    const uint32_t steps = op.getSteps();
    for (uint32_t step = 1; step <= steps; ++step) {
      const SchedulePoint point(step, steps);
      if (point.advance != 0)
        evolve(potential->strings->strings(), gaugeAt(point.progress),
               builder.create<mlir::arith::ConstantOp>(builder.getF64FloatAttr(point.advance)));
      if (!op.getTime())
        continue;
      evolveShare(to, op.getToWeights(), point.progress / steps);
      if (point.progress < 1)
        evolveShare(from, op.getFromWeights(), (1 - point.progress) / steps);
    }
    return state;
  }

  size_t stringCount() const { return potential->strings->size(); }

private:
  mlir::RankedTensorType reals(size_t count) {
    return mlir::RankedTensorType::get({static_cast<int64_t>(count)}, builder.getF64Type());
  }

  Value constant(llvm::ArrayRef<double> values) {
    return builder.create<mlir::arith::ConstantOp>(
        mlir::DenseElementsAttr::get(reals(values.size()), values));
  }

  Value gaugeAt(double progress) {
    const auto fromWeights = pauli::constantReals(op.getFromWeights());
    const auto toWeights = pauli::constantReals(op.getToWeights());
    if (fromWeights && toWeights)
      return constant(potential->at(*fromWeights, *toWeights, progress).coefficients);
    return builder.create<pauli::GaugeOp>(reals(stringCount()), op.getFrom(), op.getFromWeights(),
                                          op.getTo(), op.getToWeights(), op.getOrder(),
                                          llvm::APFloat(progress));
  }

  /// One-qubit terms go letter by letter, X first.
  void evolveShare(const PauliList &strings, Value weights, double share) {
    std::array<std::vector<int32_t>, 3> groups;
    for (int32_t term = 0; const PauliString &string : strings.strings()) {
      const Pauli letter = strings.isOneQubit() && !string.empty() ? letterOf(string[0]) : Pauli::X;
      groups[letter == Pauli::X ? 0 : letter == Pauli::Y ? 1 : 2].push_back(term++);
    }
    const auto known = pauli::constantReals(weights);
    for (const std::vector<int32_t> &group : groups) {
      std::vector<PauliString> chosen;
      std::vector<double> values;
      for (const int32_t term : group) {
        chosen.push_back(strings[term]);
        values.push_back(known ? share * (*known)[term] : 0);
      }
      if (!group.empty())
        evolve(chosen,
               known ? constant(values)
                     : builder.create<pauli::PartOp>(reals(group.size()), weights, group,
                                                     llvm::APFloat(share)),
               op.getTime());
    }
  }

  void evolve(std::span<const PauliString> strings, Value weights, Value time) {
    state = builder.create<pauli::EvolveOp>(
        state.getType(), state, pauli::StringsAttr::pack(builder.getContext(), strings), weights,
        time, op.getPrune(), builder.getI32IntegerAttr(1), nullptr, nullptr);
  }

  pauli::CounterdiabaticOp op;
  mlir::ImplicitLocOpBuilder builder;
  const PauliList from;
  const PauliList to;
  const std::shared_ptr<GaugePotential> potential;
  Value state;
};

struct GenerateCd : impl::GenerateCdBase<GenerateCd> {
  void runOnOperation() override {
    getOperation()->walk([&](pauli::CounterdiabaticOp op) {
      const auto expand = [&] {
        Expansion expansion(op);
        op.replaceAllUsesWith(expansion.emit());
        stringsDerived += expansion.stringCount();
        op.erase();
      };
      if (mlir::failed(guarded(op, expand)))
        signalPassFailure();
    });
  }

  Counter stringsDerived{"generate-cd", "strings-derived"};
};

} // namespace
} // namespace qopt
