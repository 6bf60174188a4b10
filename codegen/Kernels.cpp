#include "codegen/Kernels.h"

#include "mlir/Dialect/Arith/IR/Arith.h"
#include "mlir/Dialect/Func/IR/FuncOps.h"
#include "mlir/Dialect/LLVMIR/LLVMDialect.h"
#include "mlir/Dialect/SCF/IR/SCF.h"
#include "mlir/Dialect/Vector/IR/VectorOps.h"
#include "mlir/IR/ImplicitLocOpBuilder.h"

#include <bit>
#include <cmath>
#include <numbers>

namespace qopt {
namespace {

namespace arith = mlir::arith;
namespace vector = mlir::vector;
namespace LLVM = mlir::LLVM;
using mlir::Value;
using Values = llvm::SmallVector<Value>;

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

struct Pair {
  Value real;
  Value imaginary;
};

class KernelEmitter {
public:
  KernelEmitter(mlir::ModuleOp module, const KernelShape &shape)
      : shape(shape), builder(module.getLoc(), module.getContext()), word(builder.getI64Type()),
        pointer(LLVM::LLVMPointerType::get(module.getContext())),
        real(shape.precision == Precision::Double ? builder.getF64Type() : builder.getF32Type()),
        lanes(mlir::VectorType::get({int64_t{1} << shape.laneBits}, real)),
        vectorBytes(bytesPerReal(shape.precision) << shape.laneBits) {
    builder.setInsertionPointToEnd(module.getBody());
    function = builder.create<mlir::func::FuncOp>(
        kernelName(shape), builder.getFunctionType({pointer, word, pointer, pointer}, {}));
    builder.setInsertionPointToEnd(function.addEntryBlock());
  }

  void emit() {
    state = argument(pointer, offsetof(KernelArguments, state));
    adjoint = argument(pointer, offsetof(KernelArguments, adjoint));
    data = argument(pointer, offsetof(KernelArguments, data));
    if (shape.kind == KernelKind::Rotate || shape.kind == KernelKind::Bracket)
      emitRotations();
    else
      emitDiagonal();
    builder.create<mlir::func::ReturnOp>();
  }

private:
  Value integer(uint64_t value) { return builder.create<arith::ConstantIntOp>(value, word); }
  Value splat(long double value) {
    const mlir::Attribute element = builder.getFloatAttr(real, static_cast<double>(value));
    return builder.create<arith::ConstantOp>(mlir::DenseElementsAttr::get(lanes, element));
  }
  Value address(Value base, Value offset) {
    return builder.create<LLVM::GEPOp>(pointer, builder.getI8Type(), base, offset);
  }
  Value load(mlir::Type type, Value base, Value offset) {
    return builder.create<LLVM::LoadOp>(type, address(base, offset));
  }
  Value argument(mlir::Type type, size_t offset) {
    return load(type, function.getArgument(0), integer(offset));
  }
  Value realArgument(size_t offset) {
    Value value = argument(builder.getF64Type(), offset);
    if (!real.isF64())
      value = builder.create<arith::TruncFOp>(real, value);
    return builder.create<vector::SplatOp>(value, lanes);
  }
  Pair loadPair(Value base, Value offset) {
    const Value first = address(base, offset);
    return {load(lanes, first, integer(0)), load(lanes, first, integer(vectorBytes))};
  }
  void storePair(const Pair &pair, Value base, Value offset) {
    const Value first = address(base, offset);
    builder.create<LLVM::StoreOp>(pair.real, first);
    builder.create<LLVM::StoreOp>(pair.imaginary, address(first, integer(vectorBytes)));
  }

  Value add(Value a, Value b) { return builder.create<arith::AddFOp>(a, b); }
  Value subtract(Value a, Value b) { return builder.create<arith::SubFOp>(a, b); }
  Value times(Value a, Value b) { return builder.create<arith::MulFOp>(a, b); }
  Value plusProduct(Value sum, Value a, Value b) {
    return builder.create<vector::FMAOp>(a, b, sum);
  }
  Value minusProduct(Value sum, Value a, Value b) {
    return plusProduct(sum, builder.create<arith::NegFOp>(a), b);
  }
  Pair times(const Pair &a, Value factor) {
    return {times(a.real, factor), times(a.imaginary, factor)};
  }
  Pair times(const Pair &a, const Pair &b) {
    return {minusProduct(times(a.real, b.real), a.imaginary, b.imaginary),
            plusProduct(times(a.real, b.imaginary), a.imaginary, b.real)};
  }

  struct Upcoming {
    Value offsets, base, table, tableShift;
  };

  Upcoming loadLookahead() {
    if (!shape.looksAhead)
      return {};
    const auto member = [&](mlir::Type type, size_t offset) {
      return load(type, function.getArgument(3), integer(offset));
    };
    return {member(pointer, offsetof(Lookahead, offsets)), member(word, offsetof(Lookahead, base)),
            member(pointer, offsetof(Lookahead, table)),
            member(word, offsetof(Lookahead, tableShift))};
  }

  void prefetch(const Upcoming &upcoming, Value position) {
    constexpr size_t lineBytes = 64;
    const auto intoL2 = [&](Value place) { builder.create<LLVM::Prefetch>(place, 0, 2, 1); };
    const Value list = address(
        upcoming.offsets, builder.create<arith::MulIOp>(position, integer(pairsFetchedPerVisit)));
    for (size_t entry = 0; entry < pairsFetchedPerVisit; ++entry) {
      const Value offset = builder.create<arith::XOrIOp>(
          upcoming.base, load(word, list, integer(entry * sizeof(uint64_t))));
      for (size_t line = 0; line < 2 * vectorBytes; line += lineBytes)
        intoL2(address(address(state, offset), integer(line)));
      intoL2(address(upcoming.table, builder.create<arith::ShRUIOp>(offset, upcoming.tableShift)));
    }
  }

  /// Calls `body(offset, partial sums)` for each offset. Each of the `sumCount` results is kept as
  /// `ways` vectors, so that additions need not wait for each other.
  void forEachOffset(size_t sumCount, size_t ways, llvm::function_ref<void(Value, Values &)> body) {
    const Value offsets = argument(pointer, offsetof(KernelArguments, offsets));
    const Value count = argument(word, offsetof(KernelArguments, count));
    const Upcoming upcoming = loadLookahead();
    auto loop = builder.create<mlir::scf::ForOp>(
        integer(0), builder.create<arith::MulIOp>(count, integer(sizeof(uint64_t))),
        integer(sizeof(uint64_t)), Values(sumCount * ways, splat(0)),
        [&](mlir::OpBuilder & /*same*/, mlir::Location, Value position, mlir::ValueRange carried) {
          Values sums(carried);
          if (shape.looksAhead)
            prefetch(upcoming, position);
          body(
              builder.create<arith::XOrIOp>(function.getArgument(1), load(word, offsets, position)),
              sums);
          builder.create<mlir::scf::YieldOp>(sums);
        });
    for (size_t sum = 0; sum < sumCount; ++sum) {
      Value total = loop.getResult(sum * ways);
      for (size_t way = 1; way < ways; ++way)
        total = add(total, loop.getResult(sum * ways + way));
      for (unsigned bit = shape.laneBits; bit-- > 0;)
        total = add(total, swapLanes(total, 1U << bit));
      total = builder.create<vector::ExtractOp>(total, 0);
      if (!real.isF64())
        total = builder.create<arith::ExtFOp>(builder.getF64Type(), total);
      const Value target = address(function.getArgument(2), integer(sum * sizeof(double)));
      builder.create<LLVM::StoreOp>(
          add(builder.create<LLVM::LoadOp>(total.getType(), target), total), target);
    }
  }

  Value swapLanes(Value value, unsigned mask) {
    if (mask == 0)
      return value;
    llvm::SmallVector<int64_t> order;
    for (int64_t lane = 0; lane < lanes.getNumElements(); ++lane)
      order.push_back(lane ^ mask);
    return builder.create<vector::ShuffleOp>(value, value, order);
  }

  Value tableAt(Value offset) {
    if (!shape.integerTable)
      return load(lanes, data, builder.create<arith::ShRUIOp>(offset, integer(1)));
    const Value position = builder.create<arith::ShRUIOp>(
        offset, integer(std::countr_zero(bytesPerReal(shape.precision))));
    return builder.create<arith::SIToFPOp>(lanes,
                                           load(lanes.clone(builder.getI16Type()), data, position));
  }

  Value polynomial(const std::vector<long double> &coefficients, Value u) {
    Value sum = splat(coefficients.back());
    for (size_t power = coefficients.size() - 1; power-- > 0;)
      sum = plusProduct(splat(coefficients[power]), sum, u);
    return sum;
  }

  /// scale exp(i pi rate energy). Adding a huge constant rounds to whole half turns, and leaves
  /// their parity in the last bit.
  Pair phase(Value energy, Value rate, Value scale) {
    const Value huge = splat(real.isF64() ? 0x1.8p52L : 0x1.8p23L);
    const Value shifted = plusProduct(huge, energy, rate);
    const Value rest = plusProduct(subtract(huge, shifted), energy, rate);
    const auto bits = lanes.clone(builder.getIntegerType(real.getWidth()));
    const Value toSign = builder.create<arith::ConstantOp>(
        mlir::DenseElementsAttr::get(bits, llvm::APInt(real.getWidth(), real.getWidth() - 1)));
    const Value sign =
        builder.create<arith::ShLIOp>(builder.create<arith::BitcastOp>(bits, shifted), toSign);
    const Value factor = builder.create<arith::BitcastOp>(
        lanes, builder.create<arith::XOrIOp>(sign, builder.create<arith::BitcastOp>(bits, scale)));
    const Value u = times(rest, rest);
    return {times(polynomial(fit(cosineOfRoot, real.isF64() ? 9 : 5), u), factor),
            times(polynomial(fit(sineOverRoot, real.isF64() ? 8 : 5), u), times(rest, factor))};
  }

  void emitDiagonal() {
    const KernelKind kind = shape.kind;
    const Value scale = realArgument(offsetof(KernelArguments, scale));
    const Value rate = realArgument(offsetof(KernelArguments, rate));
    const bool hasSum = kind == KernelKind::Energy || kind == KernelKind::AdjointPhase;
    forEachOffset(hasSum, 1, [&](Value offset, Values &sums) {
      if (kind == KernelKind::Fill)
        return storePair({scale, splat(0)}, state, offset);
      const Pair psi = loadPair(state, offset);
      if (kind == KernelKind::Scale)
        return storePair(times(psi, scale), state, offset);
      const Value energy = tableAt(offset);
      if (kind == KernelKind::Seed)
        return storePair(times(psi, energy), adjoint, offset);
      if (kind == KernelKind::Energy) {
        const Value norm = plusProduct(times(psi.real, psi.real), psi.imaginary, psi.imaginary);
        sums[0] = plusProduct(sums[0], norm, energy);
        return;
      }
      const Pair turn = phase(energy, rate, scale);
      if (kind == KernelKind::AdjointPhase) {
        const Pair lambda = loadPair(adjoint, offset);
        const Value overlap =
            minusProduct(times(lambda.real, psi.imaginary), lambda.imaginary, psi.real);
        sums[0] = plusProduct(sums[0], overlap, energy);
        storePair(times(lambda, turn), adjoint, offset);
      }
      storePair(times(psi, turn), state, offset);
    });
  }

  void emitRotations() {
    const size_t registers = size_t{1} << shape.registerBits;
    const bool isBracket = shape.kind == KernelKind::Bracket;
    Values masks;
    for (size_t bit = 0; bit < shape.registerBits; ++bit)
      masks.push_back(argument(word, offsetof(KernelArguments, masks) + bit * sizeof(uint64_t)));
    Values invariants; // Per rotation: its sign mask, or else its one k.
    for (size_t slot = 0; slot < shape.rotationCount; ++slot)
      invariants.push_back(shape.isSigned ? argument(word, offsetof(KernelArguments, signs) +
                                                               slot * sizeof(uint64_t))
                                          : load(lanes, data, integer(slot * vectorBytes)));

    forEachOffset(isBracket ? shape.rotationCount : 0, 2, [&](Value first, Values &sums) {
      Values offsets{first};
      for (size_t index = 1; index < registers; ++index)
        offsets.push_back(builder.create<arith::XOrIOp>(offsets[index & (index - 1)],
                                                        masks[std::countr_zero(index)]));
      std::vector<Pair> pairs;
      for (const Value offset : offsets)
        pairs.push_back(loadPair(state, offset));
      const auto factor = [&](size_t slot, size_t index) {
        return shape.isSigned ? load(lanes, signedFactors(slot, invariants[slot], first),
                                     integer(index * vectorBytes))
                              : invariants[slot];
      };
      if (isBracket) {
        for (size_t index = 0; index < registers; ++index) {
          const Pair lambda = loadPair(adjoint, offsets[index]);
          for (size_t slot = 0; slot < shape.rotationCount; ++slot)
            addOverlap(sums[2 * slot], sums[2 * slot + 1],
                       shape.isSigned ? times(lambda, factor(slot, index)) : lambda,
                       partner(pairs, slot, index));
        }
        return;
      }
      for (size_t slot = 0; slot < shape.rotationCount; ++slot) {
        std::vector<Pair> turned(registers);
        for (size_t index = 0; index < registers; ++index)
          turned[index] = rotated(pairs[index], factor(slot, index), partner(pairs, slot, index));
        pairs = std::move(turned);
      }
      for (size_t index = 0; index < registers; ++index)
        storePair(pairs[index], state, offsets[index]);
    });
  }

  /// The rotation's vectors of k for the parity that this offset has.
  Value signedFactors(size_t slot, Value signs, Value offset) {
    const size_t rowBytes = vectorBytes << shape.registerBits;
    const Value ones = builder.create<LLVM::CtPopOp>(builder.create<arith::AndIOp>(offset, signs));
    const Value row = builder.create<arith::AndIOp>(ones, integer(1));
    return address(address(data, integer(2 * slot * rowBytes)),
                   builder.create<arith::MulIOp>(row, integer(rowBytes)));
  }

  Pair partner(const std::vector<Pair> &pairs, size_t slot, size_t index) {
    const auto [registerMask, laneMask] = shape.rotations[slot];
    const Pair &other = pairs[index ^ registerMask];
    return {swapLanes(other.real, laneMask), swapLanes(other.imaginary, laneMask)};
  }

  Pair rotated(const Pair &own, Value k, const Pair &other) {
    if (shape.isReal)
      return {plusProduct(own.real, k, other.real), plusProduct(own.imaginary, k, other.imaginary)};
    return {plusProduct(own.real, k, other.imaginary), minusProduct(own.imaginary, k, other.real)};
  }

  void addOverlap(Value &first, Value &second, const Pair &lambda, const Pair &other) {
    first = plusProduct(first, lambda.real, shape.isReal ? other.real : other.imaginary);
    second = shape.isReal ? plusProduct(second, lambda.imaginary, other.imaginary)
                          : minusProduct(second, lambda.imaginary, other.real);
  }

  const KernelShape &shape;
  mlir::ImplicitLocOpBuilder builder;
  mlir::Type word;
  mlir::Type pointer;
  mlir::FloatType real;
  mlir::VectorType lanes;
  size_t vectorBytes;
  mlir::func::FuncOp function;
  Value state;
  Value adjoint;
  Value data;
};

} // namespace

std::string kernelName(const KernelShape &shape) {
  constexpr std::array kinds{"fill",  "scale",         "rotate", "bracket",
                             "phase", "adjoint_phase", "energy", "seed"};
  std::string name = kinds[static_cast<size_t>(shape.kind)];
  name += shape.precision == Precision::Double ? "_f64x" : "_f32x";
  name += std::to_string(1U << shape.laneBits);
  name += shape.integerTable ? "_i16" : "";
  name += shape.isSigned ? "_signed" : "";
  name += shape.isReal ? "_real" : "";
  name += shape.looksAhead ? "_ahead" : "";
  for (size_t slot = 0; slot < shape.rotationCount; ++slot)
    name += "_r" + std::to_string(shape.rotations[slot].registerMask) + "l" +
            std::to_string(shape.rotations[slot].laneMask);
  return name;
}

mlir::OwningOpRef<mlir::ModuleOp> emitKernels(std::span<const KernelShape> shapes,
                                              mlir::MLIRContext &context) {
  context.loadDialect<arith::ArithDialect, mlir::func::FuncDialect, LLVM::LLVMDialect,
                      mlir::scf::SCFDialect, vector::VectorDialect>();
  mlir::OwningOpRef<mlir::ModuleOp> module =
      mlir::ModuleOp::create(mlir::UnknownLoc::get(&context));
  for (const KernelShape &shape : shapes)
    KernelEmitter(*module, shape).emit();
  return module;
}

} // namespace qopt
