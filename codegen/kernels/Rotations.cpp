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

    forEachGroup(shape.kind == KernelKind::Rotate ? 0 : shape.rotationCount, {}, [&](Visit &visit) {
      const Value first = visit.offsets.front();
      const Values &offsets = visit.kept;
      const Factors factor = [&](size_t slot, Part part) {
        return shape.isSigned ? load(lanes, signedFactors(slot, invariants[slot], first),
                                     integer((shape.isStateReal ? part : part / 2) * vectorBytes))
                              : invariants[slot];
      };
      for (const std::vector<Part> &orbit : orbits()) {
        Held held{state, offsets, Values(2 * offsets.size())};
        if (isInnerProduct)
          addOverlaps(orbit, held, factor, visit.sums);
        else if (shape.kind == KernelKind::Rotate)
          rotate(orbit, held, factor);
        else
          rotateBoth(orbit, held, factor, visit.sums);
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
    const auto [registerMask, laneMask, hasTwin] = shape.rotations[slot];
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

  /// Takes the parts that one step mixes: two partners, or a square for twins.
  using Step = llvm::function_ref<void(size_t slot, llvm::ArrayRef<Part> mixed, bool isLast)>;

  /// Partners follow each other, so that their old values die early.
  void forEachStep(const std::vector<Part> &orbit, Step step) {
    for (size_t slot = 0; slot < shape.rotationCount; slot += 1 + shape.rotations[slot].hasTwin) {
      const bool hasTwin = shape.rotations[slot].hasTwin;
      std::vector<bool> isDone(size_t{2} << shape.registerBits);
      for (const Part first : orbit) {
        if (isDone[first] || (hasTwin && first % 2 == 1))
          continue;
        const Part second = partnerOf(first, slot);
        llvm::SmallVector<Part> mixed{first, second};
        if (hasTwin)
          mixed = {first, partnerOf(second, slot + 1), second, partnerOf(first, slot + 1)};
        for (const Part part : mixed)
          isDone[part] = true;
        step(slot, mixed, slot + 1 + hasTwin == shape.rotationCount);
      }
    }
  }

  Pair rotateSquare(Held &held, llvm::ArrayRef<Part> square, size_t slot, const Factors &factor) {
    return rotateTwins({fetch(held, square[0]), fetch(held, square[1]), fetch(held, square[2]),
                        fetch(held, square[3])},
                       factor(slot, 0), factor(slot + 1, 0));
  }

  void rotatePartners(Held &held, llvm::ArrayRef<Part> partners, size_t slot,
                      const Factors &factor) {
    const Part first = partners[0];
    fetch(held, partners[1]);
    const bool isInMemory = !held.parts[first];
    Values turned;
    for (const Part part : partners) {
      if (isInMemory)
        held.parts[first] = operandAt(addressOf(first, held.base, held.offsets));
      turned.push_back(plusTurned(held.parts[part], factor, {}, held.parts, part, slot,
                                  !hasSpareAdders || part != first));
    }
    for (const auto [part, value] : llvm::zip(partners, turned))
      held.parts[part] = value;
  }

  void rotate(const std::vector<Part> &orbit, Held &held, const Factors &factor) {
    forEachStep(orbit, [&](size_t slot, llvm::ArrayRef<Part> mixed, bool /*isLast*/) {
      if (shape.rotations[slot].hasTwin)
        rotateSquare(held, mixed, slot, factor);
      else
        rotatePartners(held, mixed, slot, factor);
    });
    store(held, orbit);
  }

  /// Both states step by step. The overlap of twins comes from the sums that rotating them needs.
  void rotateBoth(const std::vector<Part> &orbit, Held &held, const Factors &factor, Values &sums) {
    Held heldAdjoint{adjoint, held.offsets, held.parts};
    forEachStep(orbit, [&](size_t slot, llvm::ArrayRef<Part> mixed, bool isLast) {
      Value &sum = sums[2 * slot];
      if (shape.rotations[slot].hasTwin) {
        const Pair psi = rotateSquare(held, mixed, slot, factor);
        const Pair lambda = rotateSquare(heldAdjoint, mixed, slot, factor);
        sum = plusProduct(sum, lambda.real, psi.imaginary);
        Value &other = sums[2 * slot + 1];
        other = minusProduct(other, lambda.imaginary, psi.real);
      } else {
        for (const Part part : mixed)
          fetch(held, part);
        for (const Part part : mixed)
          sum = plusTurned(sum, factor, fetch(heldAdjoint, part), held.parts, part, slot, true);
        rotatePartners(held, mixed, slot, factor);
        rotatePartners(heldAdjoint, mixed, slot, factor);
      }
      if (isLast) {
        store(held, mixed);
        store(heldAdjoint, mixed);
      }
    });
  }

  void addOverlaps(const std::vector<Part> &orbit, Held &held, const Factors &factor,
                   Values &sums) {
    for (const Part part : orbit)
      fetch(held, part);
    for (size_t member = 0; const Part part : orbit) {
      const Value lambda = operandAt(addressOf(part, adjoint, held.offsets));
      for (size_t slot = 0; slot < shape.rotationCount; ++slot) {
        Value &sum = sums[2 * slot + member % 2];
        sum = plusTurned(sum, factor, lambda, held.parts, part, slot, true);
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
};

} // namespace

void emitRotations(mlir::ModuleOp module, const KernelShape &shape) {
  RotationKernel(module, shape).emit();
}

} // namespace qopt::kernels
