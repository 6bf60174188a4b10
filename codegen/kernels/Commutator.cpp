// The mean of i [X, cost] for each flip X. Two amplitudes a and b that the flip exchanges add
// (cost(a) - cost(b)) Im(conj(a) b) to it, so each such edge is visited from one end only.

#include "codegen/kernels/KernelBuilder.h"

#include <algorithm>
#include <map>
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
      if (shape.rotations.front().hasTwin) {
        for (const bool parity : {false, true})
          addEqualFlips(parity, visit.kept, visit.sums);
        return;
      }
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

  /// Flips that all have one field need only the sum of each part's partners. This takes the real
  /// parts of the registers of one parity, and the imaginary parts of the others.
  void addEqualFlips(bool parity, const Values &offsets, Values &sums) {
    const auto isImaginary = [&](size_t held) { return (std::popcount(held) % 2 == 1) != parity; };
    Values parts;
    for (size_t held = 0; held < offsets.size(); ++held)
      parts.push_back(
          operandAt(address(pairAt(offsets[held]), integer(isImaginary(held) * vectorBytes))));
    // Two parts have the same partners under two flips.
    std::map<std::pair<size_t, size_t>, Value> sumsOfTwo;
    for (size_t own = 0; own < offsets.size(); ++own) {
      Value partners;
      for (size_t slot = 0; slot < shape.rotationCount; slot += 2) {
        const size_t first = own ^ shape.rotations[slot].registerMask;
        Value some = parts[first];
        if (slot + 1 < shape.rotationCount) {
          const size_t second = own ^ shape.rotations[slot + 1].registerMask;
          Value &known = sumsOfTwo[std::minmax(first, second)];
          some = known = known ? known : add(some, parts[second]);
        }
        partners = partners ? add(partners, some) : some;
      }
      const Value weighted = times(parts[own], energiesIn(address(data, offsets[own]), true));
      Value &sum = sums[own % (offsets.size() / 4)];
      sum = isImaginary(own) ? minusProduct(sum, weighted, partners)
                             : plusProduct(sum, weighted, partners);
    }
  }

  void addEdgesFrom(size_t own, const Values &offsets, Values &sums) {
    const bool isEven = std::popcount(own) % 2 == 0;
    std::optional<Pair> amplitude;
    for (size_t slot = 0; slot < shape.rotationCount; ++slot) {
      const unsigned registerMask = shape.rotations[slot].registerMask;
      const unsigned laneMask = shape.rotations[slot].laneMask;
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
