// Kernels that mix each amplitude with its partners.

#include "codegen/kernels/KernelBuilder.h"

#include <bit>

namespace qopt::kernels {
namespace {

class RotationKernel : KernelBuilder {
public:
  RotationKernel(mlir::ModuleOp module, const KernelShape &shape) : KernelBuilder(module, shape) {}

  void emit() {
    const bool isInnerProduct = shape.kind == KernelKind::InnerProduct;
    Values invariants; // Per rotation: its sign mask, or else its one k.
    for (size_t slot = 0; slot < shape.rotationCount; ++slot)
      invariants.push_back(shape.isSigned   ? argument(word, offsetof(KernelArguments, signs) +
                                                                 slot * sizeof(uint64_t))
                           : isInnerProduct ? Value()
                                            : tangent(slot));

    const size_t sumCount = shape.kind == KernelKind::Rotate ? 0
                            : shape.hasOneSum                ? 1
                                                             : shape.rotationCount;
    forEachGroup(sumCount, {}, [&](Visit &visit) {
      const Values &offsets = visit.kept;
      const Values rows =
          shape.isSigned ? rowsOfFactors(invariants, visit.offsets.front()) : Values();
      Values known;
      for (size_t slot = 0; shape.hasKnownSigns && slot < shape.rotationCount; ++slot)
        known.push_back(builder.create<LLVM::LoadOp>(lanes, rows[slot]));
      const Factors factor = [&](size_t slot, Part part) -> Value {
        if (!shape.isSigned)
          return invariants[slot];
        if (!shape.hasKnownSigns)
          return load(lanes, rows[slot],
                      integer((shape.isStateReal ? part : part / 2) * vectorBytes));
        const bool isNegated = std::popcount(part & shape.rotations[slot].signMask) % 2 == 1;
        return isNegated ? builder.create<arith::NegFOp>(known[slot]) : known[slot];
      };
      for (const std::vector<Part> &orbit : orbits()) {
        Held held{state, offsets, Values(2 * offsets.size())};
        Held heldAdjoint{adjoint, offsets, held.parts};
        if (shape.kind != KernelKind::Rotate)
          addOverlaps(orbit, held, heldAdjoint, factor, visit.sums);
        if (!isInnerProduct)
          rotate(orbit, held, factor);
        if (shape.kind == KernelKind::AdjointRotate)
          rotate(orbit, heldAdjoint, factor);
      }
    });
  }

private:
  /// Twice the number of a register, plus one for its second vector.
  using Part = unsigned;
  using Factors = std::function<Value(size_t slot, Part part)>;

  /// The parts of one state during a visit. Each is loaded when it is first needed.
  struct Held {
    Value base;
    const Values &offsets;
    Values parts;
  };

  Part partnerOf(Part part, size_t slot) const {
    const RotationShape &rotation = shape.rotations[slot];
    return part ^ (2 * rotation.registerMask +
                   (!shape.isReal || rotation.laneMask >> shape.laneBits != 0));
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

  Value &fetch(Held &held, Part part) {
    if (!held.parts[part])
      held.parts[part] =
          builder.create<LLVM::LoadOp>(lanes, addressOf(part, held.base, held.offsets));
    return held.parts[part];
  }

  void store(const Held &held, llvm::ArrayRef<Part> parts) {
    for (const Part part : parts)
      builder.create<LLVM::StoreOp>(held.parts[part], addressOf(part, held.base, held.offsets));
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

  void rotatePartners(Held &held, Part first, size_t slot, const Factors &factor) {
    const std::array partners{first, partnerOf(first, slot)};
    fetch(held, partners[1]);
    const bool isInMemory = !held.parts[first];
    Values turned;
    for (const Part part : partners) {
      if (isInMemory)
        held.parts[first] = operandAt(addressOf(first, held.base, held.offsets));
      turned.push_back(plusTurned(held.parts[part], factor, {}, held.parts, part, slot,
                                  !hasSpareAdders || shape.hasOneSum || part != first));
    }
    for (const auto [part, value] : llvm::zip(partners, turned))
      held.parts[part] = value;
  }

  /// Partners follow each other, so that their old values die early.
  void rotate(const std::vector<Part> &orbit, Held &held, const Factors &factor) {
    for (size_t slot = 0; slot < shape.rotationCount; slot += 1 + shape.rotations[slot].hasTwin) {
      const bool hasTwin = shape.rotations[slot].hasTwin;
      std::vector<bool> isDone(held.parts.size());
      for (const Part first : orbit) {
        if (isDone[first] || (hasTwin && !shape.isReal && first % 2 == 1))
          continue;
        const Part second = partnerOf(first, slot);
        isDone[first] = isDone[second] = true;
        if (!hasTwin) {
          rotatePartners(held, first, slot, factor);
          continue;
        }
        const Part third = partnerOf(first, slot + 1);
        const Part opposite = partnerOf(second, slot + 1);
        isDone[third] = isDone[opposite] = true;
        rotateTwins(
            {fetch(held, first), fetch(held, opposite), fetch(held, second), fetch(held, third)},
            factor(slot, first), factor(slot + 1, first));
      }
    }
    store(held, orbit);
  }

  void addOverlaps(const std::vector<Part> &orbit, Held &held, Held &heldAdjoint,
                   const Factors &factor, Values &sums) {
    for (const Part part : orbit)
      fetch(held, part);
    const size_t registers = vectorBytes == 64 ? 32 : 16;
    const bool isAdjointKept =
        shape.kind == KernelKind::AdjointRotate && 4 * orbit.size() <= registers;
    for (size_t member = 0; const Part part : orbit) {
      const Value lambda = isAdjointKept ? fetch(heldAdjoint, part)
                                         : operandAt(addressOf(part, adjoint, held.offsets));
      const size_t half = member++ % 2;
      if (shape.hasOneSum) {
        const Value partners = sumOfPartners(held.parts, part);
        sums[half] = part % 2 == 1 ? minusProduct(sums[half], lambda, partners)
                                   : plusProduct(sums[half], lambda, partners);
        continue;
      }
      for (size_t slot = 0; slot < shape.rotationCount; ++slot) {
        Value &sum = sums[2 * slot + half];
        sum = plusTurned(sum, factor, lambda, held.parts, part, slot, true);
      }
    }
  }

  Value sumOfPartners(const Values &parts, Part part) {
    Value total;
    for (size_t slot = 0; slot < shape.rotationCount; ++slot) {
      const Value partner = swapLanes(parts[partnerOf(part, slot)], shuffleOf(slot));
      total = total ? add(total, partner) : partner;
    }
    return total;
  }

  /// Where each rotation has its vectors of k for the parity that this offset has.
  Values rowsOfFactors(const Values &signs, Value offset) {
    const size_t rowBytes =
        shape.hasKnownSigns ? vectorBytes : vectorBytes << (shape.registerBits + shape.isStateReal);
    Values rows;
    Value row;
    for (size_t slot = 0; slot < shape.rotationCount; ++slot) {
      if (slot == 0 || !shape.rotations[slot - 1].hasTwin) {
        const Value ones =
            builder.create<LLVM::CtPopOp>(builder.create<arith::AndIOp>(offset, signs[slot]));
        row =
            address(data, builder.create<arith::MulIOp>(
                              builder.create<arith::AndIOp>(ones, integer(1)), integer(rowBytes)));
      }
      rows.push_back(address(row, integer(2 * slot * rowBytes)));
    }
    return rows;
  }
};

} // namespace

void emitRotations(mlir::ModuleOp module, const KernelShape &shape) {
  RotationKernel(module, shape).emit();
}

} // namespace qopt::kernels
