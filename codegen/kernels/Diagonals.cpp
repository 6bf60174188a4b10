// Kernels that treat each amplitude by itself. A phase may take the rotations beside it along.

#include "codegen/kernels/KernelBuilder.h"

#include <bit>
#include <cmath>
#include <numbers>

namespace qopt::kernels {
namespace {

/// A lookup is too long for the processor to reach the next one's energies in time by itself.
constexpr size_t lookupLead = 8;

/// The polynomial in u that meets `function` at the Chebyshev nodes of [0, 1/4], constant first.
std::vector<long double> fit(long double (*function)(long double), size_t terms) {
  std::vector<long double> nodes(terms);
  std::vector<long double> newton(terms);
  for (size_t node = 0; node < terms; ++node) {
    nodes[node] = (1 + std::cos(std::numbers::pi_v<long double> * (node + 0.5L) / terms)) / 8;
    newton[node] = function(nodes[node]);
  }
  for (size_t order = 1; order < terms; ++order)
    for (size_t node = terms - 1; node >= order; --node)
      newton[node] = (newton[node] - newton[node - 1]) / (nodes[node] - nodes[node - order]);
  for (size_t node = terms - 1; node-- > 0;)
    for (size_t power = node; power + 1 < terms; ++power)
      newton[power] -= nodes[node] * newton[power + 1];
  return newton;
}

long double cosineOfRoot(long double u) {
  return std::cos(std::numbers::pi_v<long double> * std::sqrt(u));
}
long double sineOverRoot(long double u) {
  return std::sin(std::numbers::pi_v<long double> * std::sqrt(u)) / std::sqrt(u);
}

class DiagonalKernel : KernelBuilder {
public:
  DiagonalKernel(mlir::ModuleOp module, const KernelShape &shape)
      : KernelBuilder(module, shape), scale(realArgument(offsetof(KernelArguments, scale))),
        rate(realArgument(offsetof(KernelArguments, rate))),
        phases(argument(pointer, offsetof(KernelArguments, phases))) {
    for (size_t factor = 0; factor < phaseFactorCount; ++factor) {
      const size_t place = factor * sizeof(void *);
      factors.push_back(blockArgument(pointer, offsetof(BlockArguments, factors) + place));
      energies.push_back(blockArgument(pointer, offsetof(BlockArguments, energies) + place));
    }
    for (size_t slot = 0; slot < shape.rotationCount; ++slot)
      tangents.push_back(tangent(slot));
  }

  void emit() {
    const bool hasPhase = shape.kind == KernelKind::Phase || shape.kind == KernelKind::AdjointPhase;
    const bool hasSum = shape.kind == KernelKind::Energy || shape.kind == KernelKind::AdjointPhase;
    forEachVisit(size_t{1} << shape.registerBits, hasSum, [&](Visit &visit) {
      if (shape.table == TableKind::Lookup)
        prefetchIntoL1(entriesAt(offsetAhead(visit, lookupLead)));
      const std::vector<Pair> turns = hasPhase && shape.table <= TableKind::Integer
                                          ? computedPhases(visit.offsets)
                                          : std::vector<Pair>();
      const auto turnOf = [&](size_t index) {
        const Value offset = visit.offsets[index];
        return !hasPhase                            ? Pair{}
               : shape.table == TableKind::Lookup   ? lookedUpPhase(offset)
               : shape.table == TableKind::Stored   ? times(loadPair(data, offset), scale)
               : shape.table == TableKind::Factored ? factoredPhase(visit.position, index)
                                                    : turns[index];
      };
      if (shape.rotationCount > 0)
        return turnBetweenRotations(visit.offsets, turnOf);
      Value unused;
      for (size_t index = 0; index < visit.offsets.size(); ++index) {
        const Value offset = visit.offsets[index];
        const Pair turn = turnOf(index);
        if (shape.kind == KernelKind::AdjointPhase)
          turnAdjoint(offset, turn,
                      shape.table == TableKind::Factored ? factoredEnergy(visit.position, index)
                                                         : energyAt(offset),
                      visit.sums[index % 2]);
        else
          update(offset, turn, hasSum ? visit.sums[index % 2] : unused);
      }
    });
  }

private:
  void turnBetweenRotations(const Values &offsets, llvm::function_ref<Pair(size_t)> turnOf) {
    std::vector<Pair> held;
    for (const Value offset : offsets)
      held.push_back(loadPair(state, offset));
    rotate(held, 0, shape.rotationsBeforePhase);
    for (size_t index = 0; index < held.size(); ++index)
      held[index] = times(held[index], turnOf(index));
    rotate(held, shape.rotationsBeforePhase, shape.rotationCount);
    for (const auto &[pair, offset] : llvm::zip(held, offsets))
      storePair(pair, state, offset);
  }

  void rotate(std::vector<Pair> &held, size_t firstSlot, size_t endSlot) {
    for (size_t slot = firstSlot; slot < endSlot; ++slot)
      if (shape.rotations[slot].hasTwin)
        rotateWithTwin(held, slot++);
      else
        rotateAlone(held, slot);
  }

  void rotateWithTwin(std::vector<Pair> &held, size_t slot) {
    const unsigned first = shape.rotations[slot].registerMask;
    const unsigned second = shape.rotations[slot + 1].registerMask;
    for (size_t index = 0; index < held.size(); ++index)
      if ((index & second) == 0)
        rotateTwins({held[index].real, held[index ^ first ^ second].real,
                     held[index ^ first].imaginary, held[index ^ second].imaginary},
                    tangents[slot], tangents[slot + 1]);
  }

  /// The rotation mixes each real part with the imaginary part of its partner.
  void rotateAlone(std::vector<Pair> &held, size_t slot) {
    const unsigned registerMask = shape.rotations[slot].registerMask;
    const unsigned laneMask = shape.rotations[slot].laneMask;
    for (size_t index = 0; index < held.size(); ++index) {
      Value &own = held[index].real;
      Value &other = held[index ^ registerMask].imaginary;
      const Value swappedOwn = swapLanes(own, laneMask);
      own = plusProduct(own, tangents[slot], swapLanes(other, laneMask));
      other = minusProduct(other, tangents[slot], swappedOwn);
    }
  }

  void turnAdjoint(Value offset, const Pair &turn, Value energy, Value &sum) {
    const Pair psi = loadPair(state, offset);
    const Pair lambda = loadPair(adjoint, offset);
    const Value overlap =
        minusProduct(times(lambda.real, psi.imaginary), lambda.imaginary, psi.real);
    sum = plusProduct(sum, overlap, energy);
    storePair(times(lambda, turn), adjoint, offset);
    storePair(times(psi, turn), state, offset);
  }

  void update(Value offset, const Pair &turn, Value &sum) {
    const KernelKind kind = shape.kind;
    if (kind == KernelKind::Fill)
      return storePair({scale, shape.isStateReal ? scale : splat(0)}, state, offset);
    const Pair psi = loadPair(state, offset);
    if (kind == KernelKind::Scale)
      return storePair(times(psi, scale), state, offset);
    if (kind == KernelKind::Seed || kind == KernelKind::Energy) {
      const Value first = energyAt(offset);
      const Value second = shape.isStateReal ? energyAt(offset, 1) : first;
      const Pair weighted{times(psi.real, first), times(psi.imaginary, second)};
      if (kind == KernelKind::Seed)
        return storePair(weighted, adjoint, offset);
      sum =
          add(sum, plusProduct(times(psi.real, weighted.real), psi.imaginary, weighted.imaginary));
      return;
    }
    storePair(times(psi, turn), state, offset);
  }

  /// Step by step for all arguments at once, since each step must wait for the last.
  Values polynomial(const std::vector<long double> &coefficients, const Values &arguments) {
    Values sums(arguments.size(), splat(coefficients.back()));
    for (size_t power = coefficients.size() - 1; power-- > 0;)
      for (auto [sum, u] : llvm::zip(sums, arguments))
        sum = plusProduct(splat(coefficients[power]), sum, u);
    return sums;
  }

  /// scale exp(i pi rate energy). Adding a huge constant rounds to whole half turns, and leaves
  /// their parity in the last bit.
  std::vector<Pair> computedPhases(const Values &offsets) {
    const Value huge = splat(real.isF64() ? 0x1.8p52L : 0x1.8p23L);
    const auto bits = lanes.clone(builder.getIntegerType(real.getWidth()));
    const Value toSign = builder.create<arith::ConstantOp>(
        mlir::DenseElementsAttr::get(bits, llvm::APInt(real.getWidth(), real.getWidth() - 1)));
    std::vector<Pair> turns;
    Values squares;
    for (const Value offset : offsets) {
      const Value energy = energyAt(offset);
      const Value shifted = plusProduct(huge, energy, rate);
      const Value rest = plusProduct(subtract(huge, shifted), energy, rate);
      const Value sign =
          builder.create<arith::ShLIOp>(builder.create<arith::BitcastOp>(bits, shifted), toSign);
      const Value factor = builder.create<arith::BitcastOp>(
          lanes,
          builder.create<arith::XOrIOp>(sign, builder.create<arith::BitcastOp>(bits, scale)));
      turns.push_back({factor, rest});
      squares.push_back(times(rest, rest));
    }
    const Values cosines = polynomial(fit(cosineOfRoot, real.isF64() ? 9 : 5), squares);
    const Values sines = polynomial(fit(sineOverRoot, real.isF64() ? 8 : 5), squares);
    // The scale comes last, so that a stored phase gives the same bits.
    for (auto [turn, cosine, sine] : llvm::zip(turns, cosines, sines))
      turn = times(Pair{cosine, times(sine, turn.imaginary)}, turn.real);
    return turns;
  }

  Value joined(mlir::ValueRange vectors) {
    if (vectors.size() == 1)
      return vectors.front();
    const size_t half = vectors.size() / 2;
    return builder.create<vector::ShuffleOp>(joined(vectors.take_front(half)),
                                             joined(vectors.drop_front(half)),
                                             llvm::to_vector(llvm::seq<int64_t>(4 * half)));
  }

  /// One load for each lane brings both parts, and beats a gather instruction.
  Pair lookedUpPhase(Value offset) {
    const int64_t laneCount = lanes.getNumElements();
    const Value table = entriesAt(offset);
    std::array<Values, 2> entries; // Of the even lanes, and of the odd.
    llvm::SmallVector<int64_t> realParts;
    llvm::SmallVector<int64_t> imaginaryParts;
    for (int64_t lane = 0; lane < laneCount; ++lane) {
      const Value energy = builder.create<arith::ExtSIOp>(
          word, load(builder.getI16Type(), table, integer(lane * sizeof(int16_t))));
      entries[lane % 2].push_back(
          load(mlir::VectorType::get({2}, real), phases,
               builder.create<arith::MulIOp>(energy, integer(2 * bytesPerReal(shape.precision)))));
      realParts.push_back(lane % 2 * laneCount + lane / 2 * 2);
      imaginaryParts.push_back(realParts.back() + 1);
    }
    const Value even = joined(entries[0]);
    const Value odd = joined(entries[1]);
    return {builder.create<vector::ShuffleOp>(even, odd, realParts),
            builder.create<vector::ShuffleOp>(even, odd, imaginaryParts)};
  }

  /// One of the numbers in the `FactorOffsets` of the visit's pair `index`.
  Value factorOffset(Value position, size_t index, size_t number) {
    return builder.create<arith::ExtUIOp>(
        word, load(builder.getI16Type(), address(data, position),
                   integer(index * sizeof(FactorOffsets) + number * sizeof(uint16_t))));
  }

  Value factoredEnergy(Value position, size_t index) {
    const auto ofHalf = [&](size_t half) {
      return load(lanes, energies[half],
                  builder.create<arith::ShRUIOp>(factorOffset(position, index, half), integer(1)));
    };
    const Value shared = load(real, energies[2], factorOffset(position, index, phaseFactorCount));
    return add(add(builder.create<vector::SplatOp>(shared, lanes), ofHalf(0)), ofHalf(1));
  }

  Pair factoredPhase(Value position, size_t index) {
    const auto offsetIn = [&](size_t factor) { return factorOffset(position, index, factor); };
    const Value common = address(factors[2], offsetIn(2));
    const auto part = [&](size_t offset) {
      return builder.create<vector::SplatOp>(load(real, common, integer(offset)), lanes);
    };
    return times(times(loadPair(factors[0], offsetIn(0)), loadPair(factors[1], offsetIn(1))),
                 Pair{part(0), part(vectorBytes)});
  }

  Value scale;
  Value rate;
  Value phases;
  Values factors;
  Values energies; ///< Of the factors.
  Values tangents;
};

} // namespace

void emitDiagonal(mlir::ModuleOp module, const KernelShape &shape) {
  DiagonalKernel(module, shape).emit();
}

} // namespace qopt::kernels
