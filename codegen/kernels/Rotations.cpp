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
    const size_t registers = size_t{1} << shape.registerBits;
    const bool isInnerProduct = shape.kind != KernelKind::Rotate;
    Values masks;
    for (size_t bit = 0; bit < shape.registerBits; ++bit)
      masks.push_back(
          held(argument(word, offsetof(KernelArguments, masks) + bit * sizeof(uint64_t))));
    Values invariants; // Per rotation: its sign mask, or else its one k.
    for (size_t slot = 0; slot < shape.rotationCount; ++slot)
      invariants.push_back(shape.isSigned   ? argument(word, offsetof(KernelArguments, signs) +
                                                                 slot * sizeof(uint64_t))
                           : isInnerProduct ? Value()
                                            : load(lanes, data, integer(slot * vectorBytes)));

    forEachVisit(1, isInnerProduct ? shape.rotationCount : 0, [&](Visit &visit) {
      const Value first = visit.offsets.front();
      Values offsets{held(first)};
      for (size_t index = 1; index < registers; ++index)
        offsets.push_back(builder.create<arith::XOrIOp>(offsets[index & (index - 1)],
                                                        masks[std::countr_zero(index)]));
      const Factors factor = [&](size_t slot, Part part) {
        return shape.isSigned ? load(lanes, signedFactors(slot, invariants[slot], first),
                                     integer((shape.isStateReal ? part : part / 2) * vectorBytes))
                              : invariants[slot];
      };
      for (const std::vector<Part> &orbit : orbits())
        isInnerProduct ? addOverlaps(orbit, offsets, factor, visit.sums)
                       : rotate(orbit, offsets, factor);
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

  /// A commutator holds offsets in its table, since an address can scale those up at no cost.
  Value held(Value offset) {
    return shape.kind == KernelKind::Commutator
               ? builder.create<arith::ShRUIOp>(offset, tableShift())
               : offset;
  }

  Value addressOf(Part part, Value base, const Values &offsets) {
    Value offset = offsets[part / 2];
    if (shape.kind == KernelKind::Commutator)
      offset = builder.create<arith::ShLIOp>(offset, tableShift());
    return address(address(base, offset), integer(part % 2 * vectorBytes));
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

  void rotate(const std::vector<Part> &orbit, const Values &offsets, const Factors &factor) {
    Values parts = loadOrbit(orbit, offsets);
    for (size_t slot = 0; slot < shape.rotationCount; ++slot) {
      Values turned(parts.size());
      // Partners follow each other, so that their old values die early.
      for (const Part first : orbit)
        for (const Part part : {first, partnerOf(first, slot)})
          if (!turned[part])
            turned[part] = plusTurned(parts[part], factor, {}, parts, part, slot,
                                      !hasSpareAdders || part != first);
      parts = std::move(turned);
    }
    for (const Part part : orbit)
      builder.create<LLVM::StoreOp>(parts[part], addressOf(part, state, offsets));
  }

  void addOverlaps(const std::vector<Part> &orbit, const Values &offsets, const Factors &factor,
                   Values &sums) {
    const Values parts = loadOrbit(orbit, offsets);
    for (size_t member = 0; const Part part : orbit) {
      const Value lambda =
          shape.kind == KernelKind::Commutator
              ? times(energiesIn(address(data, offsets[part / 2]), true), parts[part])
              : builder.create<LLVM::LoadOp>(lanes, addressOf(part, adjoint, offsets));
      for (size_t slot = 0; slot < shape.rotationCount; ++slot) {
        Value &sum = sums[2 * slot + member % 2];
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
