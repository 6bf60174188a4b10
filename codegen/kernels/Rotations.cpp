// Kernels that mix each amplitude with its partners.

#include "codegen/kernels/KernelBuilder.h"

#include <bit>

namespace qopt::kernels {
namespace {

class RotationKernel : KernelBuilder {
public:
  RotationKernel(mlir::ModuleOp module, const KernelShape &shape, bool hasSpareAdders)
      : KernelBuilder(module, shape), hasSpareAdders(hasSpareAdders) {}

  void emit() {
    const bool isInnerProduct = shape.kind == KernelKind::InnerProduct;
    Values invariants; // Per rotation: its sign mask, or else its one k.
    for (size_t slot = 0; slot < shape.rotationCount; ++slot)
      invariants.push_back(shape.isSigned   ? argument(word, offsetof(KernelArguments, signs) +
                                                                 slot * sizeof(uint64_t))
                           : isInnerProduct ? Value()
                                            : tangent(slot));

    forEachGroup(shape.kind == KernelKind::Rotate ? 0 : shape.rotationCount, {}, [&](Visit &visit) {
      const Value first = visit.offsets.front();
      const Values &offsets = visit.kept;
      const Factors factor = [&](size_t slot, Part part) {
        return shape.isSigned ? load(lanes, signedFactors(slot, invariants[slot], first),
                                     integer((shape.isStateReal ? part : part / 2) * vectorBytes))
                              : invariants[slot];
      };
      for (const std::vector<Part> &orbit : orbits()) {
        const Values unloaded(2 * offsets.size());
        const Values parts =
            shape.kind == KernelKind::Rotate ? unloaded : loadOrbit(orbit, offsets);
        if (shape.kind != KernelKind::Rotate)
          addOverlaps(orbit, offsets, parts, factor, visit.sums);
        if (!isInnerProduct)
          rotate(orbit, state, offsets, parts, factor);
        if (shape.kind == KernelKind::AdjointRotate)
          rotate(orbit, adjoint, offsets, unloaded, factor);
      }
    });
  }

private:
  /// Twice the number of a register, plus one for its second vector.
  using Part = unsigned;
  using Factors = std::function<Value(size_t slot, Part part)>;

  Part partnerOf(Part part, size_t slot) const {
    const auto [registerMask, laneMask] = shape.rotations[slot];
    return part ^ (2 * registerMask + (!shape.isReal || laneMask >> shape.laneBits != 0));
  }

  /// The sets of vectors that the rotations mix. One at a time needs half the machine's registers.
  std::vector<std::vector<Part>> orbits() const {
    std::vector<std::vector<Part>> found;
    std::vector<bool> isSeen(size_t{2} << shape.registerBits);
    for (Part first = 0; first < isSeen.size(); ++first) {
      if (isSeen[first])
        continue;
      std::vector<Part> &orbit = found.emplace_back(1, first);
      isSeen[first] = true;
      for (size_t slot = 0; slot < shape.rotationCount; ++slot)
        for (size_t member = 0; member < orbit.size(); ++member)
          if (const Part other = partnerOf(orbit[member], slot); !isSeen[other]) {
            isSeen[other] = true;
            orbit.push_back(other);
          }
    }
    return found;
  }

  Value addressOf(Part part, Value base, const Values &offsets) {
    return address(address(base, offsets[part / 2]), integer(part % 2 * vectorBytes));
  }

  Values loadOrbit(const std::vector<Part> &orbit, const Values &offsets) {
    Values parts(2 * offsets.size());
    for (const Part part : orbit)
      parts[part] = builder.create<LLVM::LoadOp>(lanes, addressOf(part, state, offsets));
    return parts;
  }

  unsigned shuffleOf(size_t slot) const {
    return shape.rotations[slot].laneMask % (1U << shape.laneBits);
  }

  /// sum + k (-iP state) at this part. With a `weight`, k is that with its sign.
  Value plusTurned(Value sum, const Factors &factor, Value weight, const Values &parts, Part part,
                   size_t slot, bool isFused) {
    const Part partner = partnerOf(part, slot);
    const Value other = swapLanes(parts[partner], shuffleOf(slot));
    // Partners share their k, up to a sign, which spares half of its loads.
    const bool borrows = partner < part && shuffleOf(slot) == 0;
    const Value own = factor(slot, borrows ? partner : part);
    const Value k = !weight ? own : shape.isSigned ? times(weight, own) : weight;
    if (shape.isReal ? borrows : part % 2 == 1)
      return isFused ? minusProduct(sum, k, other) : subtract(sum, times(k, other));
    return isFused ? plusProduct(sum, k, other) : add(sum, times(k, other));
  }

  /// It loads the parts that it is not given.
  void rotate(const std::vector<Part> &orbit, Value base, const Values &offsets, Values parts,
              const Factors &factor) {
    for (size_t slot = 0; slot < shape.rotationCount; ++slot) {
      Values turned(parts.size());
      // Partners follow each other, so that their old values die early.
      for (const Part first : orbit) {
        const Part second = partnerOf(first, slot);
        if (turned[first])
          continue;
        if (!parts[second])
          parts[second] = builder.create<LLVM::LoadOp>(lanes, addressOf(second, base, offsets));
        const bool isInMemory = !parts[first];
        for (const Part part : {first, second}) {
          if (isInMemory)
            parts[first] = operandAt(addressOf(first, base, offsets));
          turned[part] = plusTurned(parts[part], factor, {}, parts, part, slot,
                                    !hasSpareAdders || part != first);
        }
      }
      parts = std::move(turned);
    }
    for (const Part part : orbit)
      builder.create<LLVM::StoreOp>(parts[part], addressOf(part, base, offsets));
  }

  void addOverlaps(const std::vector<Part> &orbit, const Values &offsets, const Values &parts,
                   const Factors &factor, Values &sums) {
    // A kernel that also rotates has no registers for second sums or for the adjoint.
    const bool isAlone = shape.kind == KernelKind::InnerProduct;
    for (size_t member = 0; const Part part : orbit) {
      Value lambda;
      for (size_t slot = 0; slot < shape.rotationCount; ++slot) {
        if (!lambda || !isAlone)
          lambda = operandAt(addressOf(part, adjoint, offsets));
        Value &sum = sums[2 * slot + (isAlone ? member % 2 : 0)];
        sum = plusTurned(sum, factor, lambda, parts, part, slot, true);
      }
      ++member;
    }
  }

  /// The rotation's vectors of k for the parity that this offset has.
  Value signedFactors(size_t slot, Value signs, Value offset) {
    const size_t rowBytes = vectorBytes << (shape.registerBits + shape.isStateReal);
    const Value ones = builder.create<LLVM::CtPopOp>(builder.create<arith::AndIOp>(offset, signs));
    const Value row = builder.create<arith::AndIOp>(ones, integer(1));
    return address(address(data, integer(2 * slot * rowBytes)),
                   builder.create<arith::MulIOp>(row, integer(rowBytes)));
  }

  bool hasSpareAdders;
};

} // namespace

void emitRotations(mlir::ModuleOp module, const KernelShape &shape, bool hasSpareAdders) {
  RotationKernel(module, shape, hasSpareAdders).emit();
}

} // namespace qopt::kernels
