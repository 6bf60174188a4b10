// The mean of i [X, cost] for each flip X. Two amplitudes a and b that the flip exchanges add
// (cost(a) - cost(b)) Im(conj(a) b) to it, so each such edge is visited from one end only.

#include "codegen/kernels/KernelBuilder.h"

#include <optional>

namespace qopt::kernels {
namespace {

class CommutatorKernel : KernelBuilder {
public:
  CommutatorKernel(mlir::ModuleOp module, const KernelShape &shape)
      : KernelBuilder(module, shape) {}

  void emit() {
    // Offsets are held as those of the table, since an address can scale them up at no cost.
    forEachGroup(shape.rotationCount, tableShift(), [&](Visit &visit) {
      energies.assign(visit.kept.size(), {});
      for (size_t own = 0; own < visit.kept.size(); ++own)
        addEdgesFrom(own, visit.kept, visit.sums);
    });
  }

private:
  Value energyOf(size_t held, const Values &offsets) {
    if (!energies[held])
      energies[held] = energiesIn(address(data, offsets[held]));
    return energies[held];
  }

  Value pairAt(Value offset) {
    return address(state, builder.create<arith::ShLIOp>(offset, tableShift()));
  }

  void addEdgesFrom(size_t own, const Values &offsets, Values &sums) {
    const bool isEven = std::popcount(own) % 2 == 0;
    std::optional<Pair> amplitude;
    for (size_t slot = 0; slot < shape.rotationCount; ++slot) {
      const auto [registerMask, laneMask] = shape.rotations[slot];
      if (registerMask != 0 && !isEven)
        continue;
      if (!amplitude)
        amplitude = loadPair(pairAt(offsets[own]), integer(0));
      const size_t other = own ^ registerMask;
      const Value rise =
          subtract(energyOf(own, offsets), swapLanes(energyOf(other, offsets), laneMask));
      const auto partner = [&, mask = laneMask](size_t vector) {
        return swapLanes(operandAt(address(pairAt(offsets[other]), integer(vector * vectorBytes))),
                         mask);
      };
      // Within a pair, the edge's other end adds the second product.
      Value overlap = times(amplitude->real,
                            other == own ? swapLanes(amplitude->imaginary, laneMask) : partner(1));
      if (other != own)
        overlap = minusProduct(overlap, amplitude->imaginary, partner(0));
      sums[2 * slot] = plusProduct(sums[2 * slot], rise, overlap);
    }
  }

  Values energies; ///< Of the registers of this visit, once loaded.
};

} // namespace

void emitCommutator(mlir::ModuleOp module, const KernelShape &shape) {
  CommutatorKernel(module, shape).emit();
}

} // namespace qopt::kernels
