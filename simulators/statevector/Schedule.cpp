#include "simulators/statevector/Schedule.h"

#include "core/Polling.h"

#include <algorithm>
#include <deque>
#include <map>
#include <utility>

namespace qopt::statevector {
namespace {

/// Tiles are made of contiguous runs of at least this many bytes, for the sake of DRAM.
constexpr size_t shortestRunBytes = 512;
/// A tile that is one run may outgrow L2 up to here, since the hardware then fetches it in time.
constexpr size_t longestRunBytes = 2 << 20;
/// How many operations may be skipped in the search for one that fits.
constexpr size_t lookahead = 256;
/// Bounds the memory for a memory pass's coefficients, and the time between polls.
constexpr size_t mostOperationsPerMemoryPass = 2048;
/// Each has its own factors to keep track of.
constexpr size_t mostSignedRotations = 4;

using Queue = std::deque<uint32_t>;

/// A subspace of byte offsets that remembers the vectors it was built from.
struct Span {
  Subspace space;
  std::vector<uint64_t> generators;

  /// Returns whether the vector is in the span afterwards.
  bool include(uint64_t vector, unsigned capacity) {
    if (generators.size() >= capacity)
      return space.contains(vector);
    if (space.add(vector))
      generators.push_back(vector);
    return true;
  }

  void fill(std::span<const uint64_t> candidates, unsigned capacity) {
    for (const uint64_t candidate : candidates)
      include(candidate, capacity);
  }

  /// The candidates that complete this span to theirs.
  std::vector<uint64_t> complement(std::span<const uint64_t> candidates) const {
    Subspace whole = space;
    std::vector<uint64_t> added;
    for (const uint64_t candidate : candidates)
      if (whole.add(candidate))
        added.push_back(candidate);
    return added;
  }
};

/// A basis of the same span whose combinations ascend.
std::vector<uint64_t> inAddressOrder(std::vector<uint64_t> basis) {
  for (size_t done = basis.size(); done > 0; --done) {
    std::swap(*std::max_element(basis.begin(), basis.begin() + static_cast<ptrdiff_t>(done)),
              basis[done - 1]);
    for (size_t other = 0; other < basis.size(); ++other)
      if (other != done - 1 && basis[other] & std::bit_floor(basis[done - 1]))
        basis[other] ^= basis[done - 1];
  }
  return basis;
}

class Scheduler {
public:
  Scheduler(std::span<const Operation> operations, const Layout &layout, Blocking blocking)
      : operations(operations), layout(layout), blocking(blocking) {
    // Where it can, each flips one qubit, so that few terms of a cost change along it.
    for (unsigned bit = layout.laneBits; bit < layout.indexBits(); ++bit)
      directions.push_back((layout.plainFlipOf(bit) >> layout.laneBits) * layout.pairBytes());
    // A mixer should take two memory passes, one on runs and one across them. Each then ends one
    // layer and starts the next.
    const size_t shortestRun = std::min<size_t>(bitsOf(shortestRunBytes), blocking.tileBits - 1);
    const size_t flips = layout.pairBits() + layout.symmetries.size();
    const size_t needed = flips - std::min(flips, blocking.tileBits - shortestRun);
    longRunBits =
        needed > bitsOf(longestRunBytes) ? 0 : std::min<size_t>(needed, layout.pairBits());
  }

  MemoryPass nextMemoryPass(Queue &pending) {
    Polling::poll();
    Span tile;
    for (const uint64_t direction : directions)
      if (direction < shortestRunBytes)
        tile.include(direction, blocking.tileBits - 1);
    size_t count = 0;
    bool hasPhase = false;
    const auto include = [&](uint64_t offset) {
      const auto isInRun = [&](uint64_t place) {
        return place < layout.pairBytes() << longRunBits;
      };
      const bool isRun = isInRun(offset) && std::ranges::all_of(tile.generators, isInRun);
      return tile.include(offset, std::max(isRun ? longRunBits : 0, blocking.tileBits));
    };
    Queue taken = takeFitting(operations, pending, [&](const Operation &operation) {
      if (count == mostOperationsPerMemoryPass)
        return false;
      const bool fits =
          isPhase(operation) ? !std::exchange(hasPhase, true) : include(offsetOf(operation));
      count += fits;
      return fits;
    });
    tile.fill(directions, blocking.tileBits);

    MemoryPass memoryPass{tile.complement(directions),
                          combinations(inAddressOrder(tile.generators))};
    do
      memoryPass.stages.push_back(nextStage(taken, tile));
    while (!taken.empty());
    return memoryPass;
  }

private:
  static bool isPhase(const Operation &operation) {
    return operation.role == Operation::Role::Phase;
  }

  static bool isSigned(const Operation &rotation) { return rotation.string.z != 0; }
  static bool isReal(const Operation &rotation) {
    return parity(rotation.string.x & rotation.string.z);
  }

  size_t bitsOf(size_t bytes) const { return std::countr_zero(bytes / layout.pairBytes()); }

  uint64_t offsetOf(const Operation &operation) const {
    return (layout.flipsOf(operation.string.x) >> layout.laneBits) * layout.pairBytes();
  }

  uint8_t laneMaskOf(const Operation &operation) const {
    return layout.flipsOf(operation.string.x) & ((1U << layout.laneBits) - 1);
  }

  /// A pass mixes two to the power of this many vectors, in half of the processor's registers.
  /// Where its factors vary, they need room too.
  unsigned mixedBitsFor(const Operation &operation) const {
    constexpr size_t pairBytesWith32Registers = 128;
    const bool isWide = layout.pairBytes() >= pairBytesWith32Registers;
    return isWide && (isPhase(operation) || !isSigned(operation)) ? mostRegisterBits
                                                                  : usualRegisterBits;
  }

  Stage nextStage(Queue &pending, const Span &tile) {
    // A stray direction would cost a pass of its own.
    unsigned capacity = blocking.blockBits;
    if (const unsigned perPass =
            pending.empty() ? usualRegisterBits : mixedBitsFor(operations[pending.front()]);
        capacity > perPass && capacity % perPass == 1)
      --capacity;
    Span block;
    Queue taken = takeFitting(operations, pending, [&](const Operation &operation) {
      return block.include(offsetOf(operation), capacity);
    });
    block.fill(tile.generators, blocking.blockBits);
    std::ranges::sort(block.generators);

    Stage stage{combinations(block.complement(tile.generators)), combinations(block.generators)};
    while (!taken.empty())
      stage.passes.push_back(nextPass(taken, block));
    return stage;
  }

  /// Only rotations of one sort are fused, which keeps the number of distinct kernels small.
  auto sortOf(const Operation &operation) const {
    return isSigned(operation)
               ? std::optional(std::tuple(isReal(operation), laneMaskOf(operation) != 0,
                                          offsetOf(operation) != 0))
               : std::nullopt;
  }

  Pass nextPass(Queue &pending, const Span &block) {
    if (!isPhase(operations[pending.front()]))
      return passOf(takeFusable(pending), block);
    Pass pass{.isPhase = true, .operations = {pending.front()}};
    pending.pop_front();
    return pass;
  }

  Queue takeFusable(Queue &pending) const {
    const Operation &first = operations[pending.front()];
    const size_t most = !isSigned(first)         ? mostFusedRotations
                        : laneMaskOf(first) != 0 ? 1
                                                 : mostSignedRotations;
    const unsigned mixedBits = mixedBitsFor(first);
    Span registers;
    bool mixesWithinPairs = false; // That doubles the vectors, as one more direction does.
    std::vector<PauliMasks> fused;
    return takeFitting(operations, pending, [&](const Operation &next) {
      const auto anticommutes = [&](PauliMasks other) {
        return parity((next.string.x & other.z) ^ (next.string.z & other.x));
      };
      if (isPhase(next) || fused.size() == most || sortOf(next) != sortOf(first) ||
          std::ranges::any_of(fused, anticommutes))
        return false;
      if (const uint64_t offset = offsetOf(next); offset == 0) {
        if (registers.generators.size() == mixedBits)
          return false;
        mixesWithinPairs = true;
      } else if (registers.space.contains(offset) ||
                 !registers.include(offset, mixedBits - mixesWithinPairs)) {
        return false;
      }
      fused.push_back(next.string);
      return true;
    });
  }

  Pass passOf(const Queue &taken, const Span &block) {
    const Operation &first = operations[taken.front()];
    Pass pass{.operations = {taken.begin(), taken.end()},
              .shape = {.isSigned = isSigned(first),
                        .isReal = isReal(first),
                        .rotationCount = static_cast<uint8_t>(taken.size())}};
    std::ranges::stable_sort(pass.operations, {},
                             [&](uint32_t index) { return laneMaskOf(operations[index]); });
    Span held;
    for (size_t slot = 0; slot < pass.operations.size(); ++slot) {
      const Operation &operation = operations[pass.operations[slot]];
      const uint64_t offset = offsetOf(operation);
      pass.shape.rotations[slot] = {
          static_cast<uint8_t>(unsigned{offset != 0} << held.generators.size()),
          laneMaskOf(operation)};
      held.include(offset, mostRegisterBits);
    }
    // A loop that takes one pair at a time is mostly overhead.
    if (!isSigned(first) || held.generators.empty())
      held.fill(block.generators, usualRegisterBits);
    pass.shape.registerBits = held.generators.size();
    pass.groups = combinations(held.complement(block.generators));
    std::ranges::copy(held.generators, pass.masks.begin());
    return pass;
  }

  Offsets combinations(const std::vector<uint64_t> &basis) {
    Offsets &shared = tables[basis];
    if (!shared) {
      std::vector<uint64_t> offsets(size_t{1} << basis.size());
      for (size_t choice = 0; choice < offsets.size(); ++choice)
        offsets[choice] = combine(basis, choice);
      shared = std::make_shared<std::vector<uint64_t>>(std::move(offsets));
    }
    return shared;
  }

  std::span<const Operation> operations;
  const Layout &layout;
  Blocking blocking;
  unsigned longRunBits = 0;
  std::vector<uint64_t> directions;
  std::map<std::vector<uint64_t>, Offsets> tables;
};

} // namespace

Queue takeFitting(std::span<const Operation> operations, Queue &pending,
                  const std::function<bool(const Operation &)> &fits) {
  Queue taken;
  std::vector<uint32_t> skipped;
  PauliMasks ahead;
  for (; !pending.empty() && skipped.size() < lookahead; pending.pop_front()) {
    const Operation &operation = operations[pending.front()];
    const bool free = !(operation.string.x & ahead.z) && !(operation.string.z & ahead.x);
    if (free && fits(operation)) {
      taken.push_back(pending.front());
    } else {
      skipped.push_back(pending.front());
      ahead = {ahead.x | operation.string.x, ahead.z | operation.string.z};
    }
  }
  pending.insert(pending.begin(), skipped.begin(), skipped.end());
  return taken;
}

std::vector<MemoryPass> schedule(std::span<const Operation> operations,
                                 std::span<const uint32_t> order, const Layout &layout,
                                 Blocking blocking) {
  Scheduler scheduler(operations, layout, blocking);
  Queue pending(order.begin(), order.end());
  std::vector<MemoryPass> memoryPasses;
  do
    memoryPasses.push_back(scheduler.nextMemoryPass(pending));
  while (!pending.empty());
  return memoryPasses;
}

} // namespace qopt::statevector
