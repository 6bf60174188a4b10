#pragma once

#include "codegen/Host.h"
#include "codegen/Kernels.h"

#include "mlir/Dialect/Arith/IR/Arith.h"
#include "mlir/Dialect/Func/IR/FuncOps.h"
#include "mlir/Dialect/LLVMIR/LLVMDialect.h"
#include "mlir/Dialect/SCF/IR/SCF.h"
#include "mlir/Dialect/Vector/IR/VectorOps.h"
#include "mlir/IR/ImplicitLocOpBuilder.h"

#include <bit>

namespace qopt::kernels {

namespace arith = mlir::arith;
namespace vector = mlir::vector;
namespace LLVM = mlir::LLVM;
using mlir::Value;
using Values = llvm::SmallVector<Value>;

void emitCommutator(mlir::ModuleOp module, const KernelShape &shape);
void emitDiagonal(mlir::ModuleOp module, const KernelShape &shape);
void emitRotations(mlir::ModuleOp module, const KernelShape &shape);

struct Pair {
  Value real;
  Value imaginary;
};

/// What all kernels share: their arguments, vector arithmetic, and the loop over their offsets.
class KernelBuilder {
protected:
  KernelBuilder(mlir::ModuleOp module, const KernelShape &shape)
      : shape(shape), builder(module.getLoc(), module.getContext()), word(builder.getI64Type()),
        pointer(LLVM::LLVMPointerType::get(module.getContext())),
        real(shape.precision == Precision::Double ? builder.getF64Type() : builder.getF32Type()),
        lanes(mlir::VectorType::get({int64_t{1} << shape.laneBits}, real)),
        vectorBytes(bytesPerReal(shape.precision) << shape.laneBits) {
    builder.setInsertionPointToEnd(module.getBody());
    function = builder.create<mlir::func::FuncOp>(
        kernelName(shape), builder.getFunctionType({pointer, word, pointer, pointer}, {}));
    builder.setInsertionPointToEnd(function.addEntryBlock());
    builder.setInsertionPoint(builder.create<mlir::func::ReturnOp>());
    state = argument(pointer, offsetof(KernelArguments, state));
    adjoint = argument(pointer, offsetof(KernelArguments, adjoint));
    data = argument(pointer, offsetof(KernelArguments, data));
    offsetList = argument(pointer, offsetof(KernelArguments, offsets));
    offsetListBytes = builder.create<arith::MulIOp>(
        argument(word, offsetof(KernelArguments, count)), integer(sizeof(uint64_t)));
  }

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
  Value blockArgument(mlir::Type type, size_t offset) {
    return load(type, function.getArgument(3), integer(offset));
  }
  Value realArgument(size_t offset) {
    Value value = argument(builder.getF64Type(), offset);
    if (!real.isF64())
      value = builder.create<arith::TruncFOp>(real, value);
    return builder.create<vector::SplatOp>(value, lanes);
  }
  Value tangent(size_t slot) {
    return realArgument(offsetof(KernelArguments, tangents) + slot * sizeof(double));
  }
  /// A load for one use only, which the instruction that uses it can make on its way.
  Value operandAt(Value place) { return builder.create<LLVM::LoadOp>(lanes, place, 0, true); }
  Pair loadPair(Value base, Value offset) {
    const Value first = address(base, offset);
    return {load(lanes, first, integer(0)), load(lanes, first, integer(vectorBytes))};
  }
  void storePair(const Pair &pair, Value base, Value offset) {
    const Value first = address(base, offset);
    builder.create<LLVM::StoreOp>(pair.real, first);
    builder.create<LLVM::StoreOp>(pair.imaginary, address(first, integer(vectorBytes)));
  }

  size_t energyBytes() const {
    return shape.table == TableKind::Real ? bytesPerReal(shape.precision) : sizeof(int16_t);
  }
  /// From an offset in the state to one in the table of energies.
  Value tableShift() {
    const size_t amplitudeBytes = (shape.isStateReal ? 1 : 2) * bytesPerReal(shape.precision);
    return integer(std::countr_zero(amplitudeBytes / energyBytes()));
  }
  /// Where the table has the energies of a pair.
  Value entriesAt(Value offset) {
    return address(data, builder.create<arith::ShRUIOp>(offset, tableShift()));
  }

  Value energiesIn(Value entries, bool isForOneUse = false) {
    const bool isReal = shape.table == TableKind::Real;
    const Value stored = builder.create<LLVM::LoadOp>(
        isReal ? lanes : lanes.clone(builder.getI16Type()), entries, 0, isForOneUse);
    return isReal ? stored : builder.create<arith::SIToFPOp>(lanes, stored);
  }
  Value energyAt(Value offset, size_t vector = 0) {
    return energiesIn(
        address(entriesAt(offset), integer(vector * energyBytes() << shape.laneBits)));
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

  /// The parts that twins mix: the real ones at two opposite corners of a square, and the imaginary
  /// ones at the other two. For twins with a Y, all four are real, or all are imaginary.
  struct Square {
    Value &firstReal, &secondReal, &firstImaginary, &secondImaginary;
  };

  /// Equal rotations change only the sum along each diagonal. That takes four or five
  /// multiplications instead of eight, and the rest are additions.
  void rotateTwins(const Square &square, Value tangent, Value sineCosine) {
    const Pair sums{add(square.firstReal, square.secondReal),
                    add(square.firstImaginary, square.secondImaginary)};
    const Value step = minusProduct(sums.imaginary, tangent, sums.real);
    Value halfway;
    if (hasSpareAdders) {
      const Value change = times(sineCosine, step);
      halfway = add(sums.real, change);
      square.firstReal = add(square.firstReal, change);
      square.secondReal = add(square.secondReal, change);
    } else {
      square.firstReal = plusProduct(square.firstReal, sineCosine, step);
      halfway = add(square.firstReal, square.secondReal);
      square.secondReal = plusProduct(square.secondReal, sineCosine, step);
    }
    square.firstImaginary = minusProduct(square.firstImaginary, tangent, halfway);
    square.secondImaginary = minusProduct(square.secondImaginary, tangent, halfway);
  }

  Value swapLanes(Value value, unsigned mask) {
    if (mask == 0)
      return value;
    // Given what looks like two vectors, LLVM swaps the halves by vperm2f128. AMD's Zen runs that
    // twice as fast as the vpermpd that it would take for one.
    if (vectorBytes == 32 && mask == 1U << (shape.laneBits - 1))
      return builder.create<vector::ShuffleOp>(
          value, builder.create<LLVM::FreezeOp>(value),
          llvm::to_vector(llvm::seq<int64_t>(mask, int64_t{3} * mask)));
    llvm::SmallVector<int64_t> order;
    for (int64_t lane = 0; lane < lanes.getNumElements(); ++lane)
      order.push_back(lane ^ mask);
    return builder.create<vector::ShuffleOp>(value, value, order);
  }

  /// One turn of the loop, which takes `stride` entries of the list of offsets.
  struct Visit {
    Value position; ///< In bytes of that list.
    Values offsets;
    /// Each result is kept as two vectors, so that additions wait less for each other.
    Values sums;
    Values kept; ///< What else goes from one visit to the next.
  };

  void forEachVisit(size_t stride, size_t sumCount, llvm::function_ref<void(Visit &)> body,
                    const Values &kept = {}) {
    const Lookahead lookahead = loadLookahead();
    Values initial(2 * sumCount, splat(0));
    initial.append(kept);
    initial.push_back(lookahead.offsets);
    auto loop = builder.create<mlir::scf::ForOp>(
        integer(0), offsetListBytes, integer(stride * sizeof(uint64_t)), initial,
        [&](mlir::OpBuilder & /*same*/, mlir::Location, Value position, mlir::ValueRange carried) {
          Visit visit{position,
                      {},
                      Values(carried.take_front(2 * sumCount)),
                      Values(carried.slice(2 * sumCount, kept.size()))};
          prefetch(lookahead, carried.back());
          for (size_t entry = 0; entry < stride; ++entry)
            visit.offsets.push_back(builder.create<arith::XOrIOp>(
                function.getArgument(1), entryOf(address(offsetList, position), entry)));
          body(visit);
          visit.sums.append(visit.kept);
          visit.sums.push_back(address(carried.back(), integer(fetchedRuns() * sizeof(uint64_t))));
          builder.create<mlir::scf::YieldOp>(visit.sums);
        });
    for (size_t sum = 0; sum < sumCount; ++sum)
      addToSum(sum, add(loop.getResult(2 * sum), loop.getResult(2 * sum + 1)));
  }

  /// Gives each visit the offsets of all registers in `kept`, divided by 2^shift.
  void forEachGroup(size_t sumCount, Value shift, llvm::function_ref<void(Visit &)> body) {
    const auto scaled = [&](Value offset) -> Value {
      return shift ? builder.create<arith::ShRUIOp>(offset, shift) : offset;
    };
    Values masks;
    for (size_t bit = 0; bit < shape.registerBits; ++bit)
      masks.push_back(
          scaled(argument(word, offsetof(KernelArguments, masks) + bit * sizeof(uint64_t))));
    const auto groupAt = [&](Value first) {
      Values group{first};
      for (size_t index = 1; index < size_t{1} << shape.registerBits; ++index)
        group.push_back(builder.create<arith::XOrIOp>(group[index & (index - 1)],
                                                      masks[std::countr_zero(index)]));
      return group;
    };
    // Where the offsets fit in registers, changing them in place takes half the instructions.
    const bool areKept = shape.registerBits <= usualRegisterBits;
    forEachVisit(
        1, sumCount,
        [&](Visit &visit) {
          const Value first = scaled(visit.offsets.front());
          if (areKept) {
            const Value change = builder.create<arith::XOrIOp>(first, visit.kept.front());
            for (Value &offset : visit.kept)
              offset = builder.create<arith::XOrIOp>(offset, change);
          } else {
            visit.kept = groupAt(first);
          }
          body(visit);
          if (!areKept)
            visit.kept.clear();
        },
        areKept ? groupAt(integer(0)) : Values());
  }

  /// The offset so many entries on, around the list, whose length is a power of two.
  Value offsetAhead(const Visit &visit, size_t entries) {
    const Value position = builder.create<arith::AndIOp>(
        builder.create<arith::AddIOp>(visit.position, integer(entries * sizeof(uint64_t))),
        builder.create<arith::SubIOp>(offsetListBytes, integer(1)));
    return builder.create<arith::XOrIOp>(function.getArgument(1), load(word, offsetList, position));
  }

  void prefetchIntoL1(Value place) { builder.create<LLVM::Prefetch>(place, 0, 3, 1); }

  const KernelShape &shape;
  mlir::ImplicitLocOpBuilder builder;
  mlir::Type word;
  mlir::Type pointer;
  mlir::FloatType real;
  mlir::VectorType lanes;
  size_t vectorBytes;
  Value state;
  Value adjoint;
  Value data;
  /// On AMD's Zen, a fused multiply-add competes with stores for a register port while the adders
  /// stand idle. Leaving some unfused saves a quarter of a rotation's time.
  bool hasSpareAdders = host().processor.starts_with("znver");

private:
  struct Lookahead {
    Value offsets, base, table, tableShift;
  };

  Value entryOf(Value list, size_t entry) {
    return load(word, list, integer(entry * sizeof(uint64_t)));
  }

  Lookahead loadLookahead() {
    return {blockArgument(pointer, offsetof(BlockArguments, upcoming)),
            blockArgument(word, offsetof(BlockArguments, ahead)),
            blockArgument(pointer, offsetof(BlockArguments, table)),
            blockArgument(word, offsetof(BlockArguments, tableShift))};
  }

  size_t fetchedRuns() const {
    return (shape.fetches + pairsPerFetchedRun - 1) / pairsPerFetchedRun;
  }

  void prefetch(const Lookahead &lookahead, Value list) {
    const auto intoL2 = [&](Value base, Value offset, size_t bytes) {
      constexpr size_t lineBytes = 64;
      for (size_t line = 0; line < bytes; line += lineBytes)
        builder.create<LLVM::Prefetch>(address(address(base, offset), integer(line)), 0, 2, 1);
    };
    for (size_t run = 0; run < fetchedRuns(); ++run) {
      const size_t bytes = 2 * vectorBytes * shape.fetches / fetchedRuns();
      const Value offset = builder.create<arith::XOrIOp>(lookahead.base, entryOf(list, run));
      intoL2(state, offset, bytes);
      if (shape.kind == KernelKind::AdjointRotate)
        intoL2(adjoint, offset, bytes);
      if (shape.fetchesTable)
        intoL2(lookahead.table, builder.create<arith::ShRUIOp>(offset, lookahead.tableShift),
               bytes / 2);
    }
  }

  void addToSum(size_t sum, Value total) {
    for (unsigned bit = shape.laneBits; bit-- > 0;)
      total = add(total, swapLanes(total, 1U << bit));
    total = builder.create<vector::ExtractOp>(total, 0);
    if (!real.isF64())
      total = builder.create<arith::ExtFOp>(builder.getF64Type(), total);
    const Value target = address(function.getArgument(2), integer(sum * sizeof(double)));
    builder.create<LLVM::StoreOp>(add(builder.create<LLVM::LoadOp>(total.getType(), target), total),
                                  target);
  }

  mlir::func::FuncOp function;
  Value offsetList;
  Value offsetListBytes;
};

} // namespace qopt::kernels
