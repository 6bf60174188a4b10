#include "simulators/statevector/ProductStart.h"

#include "core/Parallel.h"
#include "core/Polling.h"
#include "simulators/statevector/Measurements.h"
#include "simulators/statevector/Starts.h"

#include <cmath>
#include <numeric>

namespace qopt::statevector {
namespace {

using Queue = std::deque<uint32_t>;

/// Writing the product takes about as long as this many rotations of the whole state.
constexpr double productCostInRotations = 12;
constexpr uint64_t pairsPerTask = 1 << 10;

uint64_t supportOf(const Operation &operation) { return operation.string.x | operation.string.z; }

Queue takeUncut(std::span<const Operation> operations, Queue &pending, unsigned lowQubits) {
  Polling::poll();
  return takeFitting(operations, pending, [&](const Operation &operation) {
    const uint64_t high = supportOf(operation) >> lowQubits;
    return operation.role != Operation::Role::Phase &&
           (high == 0 || high << lowQubits == supportOf(operation));
  });
}

/// The number of low qubits that spares the most work, or 0 if none pays.
unsigned bestCut(std::span<const Operation> operations, const Queue &order, const Layout &layout) {
  // The low qubits must be the lowest bits of an index, so a symmetry may leave out none of them.
  unsigned most = layout.indexBits() - 1;
  for (const uint64_t symmetry : layout.symmetries)
    most = std::min<unsigned>(most, std::bit_width(symmetry) - 1);
  unsigned best = 0;
  double mostSpared = productCostInRotations;
  for (unsigned cut = std::max((layout.qubits + 1) / 2, layout.laneBits); cut <= most; ++cut) {
    Queue pending = order;
    double spared = 0;
    for (const uint32_t index : takeUncut(operations, pending, cut)) {
      const unsigned qubits = supportOf(operations[index]) >> cut == 0 ? cut : layout.qubits - cut;
      spared += 1 - std::exp2(qubits) / static_cast<double>(layout.size());
    }
    if (spared > mostSpared) {
      mostSpared = spared;
      best = cut;
    }
  }
  return best;
}

/// Pair `first + i` becomes `factor` times pair `i ^ flips`, for each i in the range.
template <typename Real>
void writeMultiple(const Amplitudes &state, uint64_t first, uint64_t begin, uint64_t end,
                   uint64_t flips, std::complex<double> factor) {
  const size_t lanes = state.layout.pairBytes() / sizeof(Real) / 2;
  const auto real = static_cast<Real>(factor.real());
  const auto imaginary = static_cast<Real>(factor.imag());
  auto *const numbers = reinterpret_cast<Real *>(state.data());
  for (uint64_t pair = begin; pair < end; ++pair) {
    const Real *from = numbers + 2 * lanes * (pair ^ flips);
    Real *to = numbers + 2 * lanes * (first + pair);
#pragma omp simd
    for (size_t lane = 0; lane < lanes; ++lane) {
      const Real one = from[lane];
      const Real other = from[lanes + lane];
      to[lane] = real * one - imaginary * other;
      to[lanes + lane] = real * other + imaginary * one;
    }
  }
}

/// The state begins with the amplitudes of its low qubits, and gets a multiple of them for each
/// basis state of the others.
void multiplyOut(const Amplitudes &state, unsigned lowQubits,
                 std::span<const std::complex<double>> high, unsigned threads) {
  const Layout &layout = state.layout;
  const uint64_t blockPairs = uint64_t{1} << (lowQubits - layout.laneBits);
  const uint64_t taskPairs = std::min(blockPairs, pairsPerTask);
  const auto write =
      layout.precision == Precision::Double ? writeMultiple<double> : writeMultiple<float>;
  const auto writeBlocks = [&](uint64_t firstBlock, uint64_t count) {
    parallelFor(count * blockPairs / taskPairs, threads, [&](uint64_t task) {
      Polling::poll();
      const uint64_t block = firstBlock + task * taskPairs / blockPairs;
      const uint64_t begin = task * taskPairs % blockPairs;
      const uint64_t basis = layout.basisAt(block << lowQubits);
      const uint64_t flips = layout.flipsOf(basis % (uint64_t{1} << lowQubits));
      write(state, block * blockPairs, begin, begin + taskPairs, flips >> layout.laneBits,
            high[basis >> lowQubits]);
    });
  };
  // The first block comes last, since the others are made from it.
  writeBlocks(1, (layout.size() >> lowQubits) - 1);
  writeBlocks(0, 1);
}

} // namespace

std::optional<ProductStart> ProductStart::take(const Start &start,
                                               std::span<const Operation> operations,
                                               std::vector<uint32_t> &order, const Layout &layout,
                                               const Engine &engine) {
  if (start.kind == StartKind::Dicke || layout.ranks() > 1 ||
      layout.bytes() <= static_cast<double>(engine.settings.tileBytes))
    return std::nullopt;
  Queue pending(order.begin(), order.end());
  const unsigned cut = bestCut(operations, pending, layout);
  if (cut == 0)
    return std::nullopt;
  const Queue taken = takeUncut(operations, pending, cut);
  order.assign(pending.begin(), pending.end());

  const auto sideOf = [&](unsigned firstQubit, unsigned qubits) {
    Side side{firstQubit, {qubits, {}, layout, engine.compiler.vectorBytes()}};
    for (const uint32_t index : taken) {
      Operation operation = operations[index];
      if ((supportOf(operation) >> cut == 0) != (firstQubit == 0))
        continue;
      operation.string = {operation.string.x >> firstQubit, operation.string.z >> firstQubit};
      operation.twinFlips >>= firstQubit;
      side.sources.push_back(index);
      side.operations.push_back(operation);
    }
    std::vector<uint32_t> all(side.operations.size());
    std::iota(all.begin(), all.end(), 0);
    side.memoryPasses = schedule(side.operations, all, side.layout, engine.blocking(side.layout));
    return side;
  };
  ProductStart product(sideOf(0, cut), sideOf(cut, layout.qubits - cut));
  for (const uint32_t index : taken)
    product.spread.add(layout.offsetOf(operations[index].string.x));
  return product;
}

void ProductStart::Side::simulate(Amplitudes &state, const Start &start, const Binding &binding,
                                  Engine &engine) const {
  state.layout = layout;
  state.scale = 1;
  if (start.kind == StartKind::Bits)
    writeBasisState(
        state, (basisOf(start, binding.arguments) >> firstQubit) % (uint64_t{1} << layout.qubits),
        engine.settings.threads);
  std::vector<Angle> angles;
  for (const uint32_t source : sources)
    angles.push_back(binding.angles[source]);
  for (const MemoryPass &memoryPass : memoryPasses) {
    MemoryPassRunner runner(engine, memoryPass, state);
    for (const Stage &stage : memoryPass.stages) {
      runner.enter(stage);
      if (start.kind == StartKind::Plus && &stage == &memoryPasses.front().stages.front())
        runner.fillUniformly();
      for (const Pass &pass : stage.passes)
        runner.rotate(pass, operations, angles, {});
    }
    runner.run();
  }
}

void ProductStart::write(Amplitudes &state, const Start &start, const Binding &binding,
                         Engine &engine) const {
  const Layout whole = state.layout;
  high.simulate(state, start, binding, engine);
  const std::vector<std::complex<double>> factors = amplitudesOf(state);
  low.simulate(state, start, binding, engine);
  state.layout = whole;
  multiplyOut(state, low.layout.qubits, factors, engine.settings.threads);
  // A stored amplitude stands for all the basis states of its orbit.
  state.scale *= std::sqrt(std::exp2(whole.symmetries.size()));
}

} // namespace qopt::statevector
