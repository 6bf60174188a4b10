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
/// A tile that is one run may be 2^this times the usual size, and outgrow L2.
constexpr unsigned longRunExtraBits = 3;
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

  /// By how many dimensions these two would extend it.
  unsigned growthBy(uint64_t one, uint64_t other) const {
    return !space.contains(one) + (!space.contains(other) && !space.contains(one ^ other));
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
    longRunBits = needed > blocking.tileBits + longRunExtraBits
                      ? 0
                      : std::min<size_t>(needed, layout.pairBits());
  }

  MemoryPass nextMemoryPass(Queue &pending) {
    Polling::poll();
    Span tile;
    for (const uint64_t direction : directions)
      if (direction < shortestRunBytes)
        tile.include(direction, blocking.tileBits - 1);
    size_t count = 0;
    bool hasPhase = false;
    const auto fitsTile = [&](const Operation &rotation) {
      const bool isRun = isInLongRun(offsetOf(rotation)) && isLongRun(tile);
      return include(tile, rotation, std::max(isRun ? longRunBits : 0, blocking.tileBits),
                     count == 0);
    };
    Queue taken = takeInto(tile, pending, [&](const Operation &operation) {
      if (count == mostOperationsPerMemoryPass)
        return false;
      const bool fits = isPhase(operation) ? !std::exchange(hasPhase, true) : fitsTile(operation);
      count += fits;
      return fits;
    });
    tile.fill(directions, blocking.tileBits);
    if (hasPhase)
      postponeShortRuns(taken, pending, tile);

    MemoryPass memoryPass{tile.complement(directions),
                          combinations(inAddressOrder(tile.generators))};
    std::vector<Stage> &stages = memoryPass.stages;
    if (const auto phase =
            std::ranges::find_if(taken, [&](uint32_t index) { return isPhase(operations[index]); });
        phase != taken.end()) {
      Queue before(taken.begin(), phase);
      const uint32_t index = *phase;
      taken.erase(taken.begin(), phase + 1);
      Stage middle = stageAround(index, before, taken, tile);
      while (!before.empty())
        stages.push_back(nextStage(before, tile));
      stages.push_back(std::move(middle));
    }
    while (!taken.empty() || stages.empty())
      stages.push_back(nextStage(taken, tile));
    return memoryPass;
  }

private:
  static bool isPhase(const Operation &operation) {
    return operation.role == Operation::Role::Phase;
  }

  static bool isSigned(const Operation &rotation) { return rotation.string.z != 0; }

  /// Twins that both stay within a pair go singly, since each such couple would need its own
  /// kernel.
  bool hasTwin(const Operation &rotation) const {
    return rotation.twinFlips != 0 && layout.offsetOf(rotation.string.x | rotation.twinFlips) != 0;
  }

  unsigned growthBy(const Operation &rotation, const Span &span) const {
    return span.growthBy(offsetOf(rotation), layout.offsetOf(rotation.twinFlips));
  }

  /// Like `takeFitting`, where `fits` extends the span. Twins that need two new directions come
  /// after all that need fewer, so that the span closes around qubits that meet each other.
  Queue takeInto(const Span &span, Queue &pending,
                 const std::function<bool(const Operation &)> &fits) const {
    Queue taken;
    for (bool hasOpened = true; std::exchange(hasOpened, false);) {
      const Queue more = takeFitting(operations, pending, [&](const Operation &operation) {
        if (!hasTwin(operation) || growthBy(operation, span) < 2)
          return fits(operation);
        return !hasOpened && (hasOpened = fits(operation));
      });
      taken.insert(taken.end(), more.begin(), more.end());
    }
    return taken;
  }

  /// A rotation waits until there is room for its twin too, unless it is the first to be taken.
  bool include(Span &span, const Operation &rotation, unsigned capacity, bool isFirst) const {
    const uint64_t offset = offsetOf(rotation);
    return (isFirst || !hasTwin(rotation) ||
            span.generators.size() + growthBy(rotation, span) <= capacity) &&
           span.include(offset, capacity);
  }

  bool isInLongRun(uint64_t offset) const { return offset < layout.pairBytes() << longRunBits; }
  bool isLongRun(const Span &tile) const {
    return std::ranges::all_of(tile.generators, [&](uint64_t each) { return isInLongRun(each); });
  }

  size_t bitsOf(size_t bytes) const { return std::countr_zero(bytes / layout.pairBytes()); }

  uint64_t offsetOf(const Operation &operation) const {
    return layout.offsetOf(operation.string.x);
  }

  uint8_t laneMaskOf(uint64_t flips) const {
    return layout.flipsOf(flips) & ((1U << layout.laneBits) - 1);
  }
  uint8_t laneMaskOf(const Operation &operation) const { return laneMaskOf(operation.string.x); }
  uint8_t lanesWithTwin(const Operation &operation) const {
    return laneMaskOf(operation) | laneMaskOf(operation.twinFlips);
  }

  /// A pass mixes two to the power of this many vectors, in half of the processor's registers.
  /// Where its factors vary, they need room too.
  unsigned mixedBitsFor(const Operation &operation) const {
    constexpr size_t pairBytesWith32Registers = 128;
    const bool isWide = layout.pairBytes() >= pairBytesWith32Registers;
    return isWide && (isPhase(operation) || !isSigned(operation) || hasTwin(operation))
               ? mostRegisterBits
               : usualRegisterBits;
  }

  /// Every tile has the directions within a short run, so their rotations can wait for a pass that
  /// has them cheaper. That is the long run's, which has them on both sides of its phase. Without a
  /// long run it is the next, which has no phase and would otherwise wait for memory.
  void postponeShortRuns(Queue &taken, Queue &pending, const Span &tile) const {
    if (pending.empty() ||
        (longRunBits > 0 &&
         (isLongRun(tile) || !isInLongRun(offsetOf(operations[pending.front()])))))
      return;
    const Operation &next = operations[pending.front()];
    const Queue left = takeLastFitting(taken, [&](const Operation &operation) {
      return operation.step == next.step && !isPhase(operation) && !isSigned(operation) &&
             offsetOf(operation) < shortestRunBytes;
    });
    pending.insert(pending.begin(), left.begin(), left.end());
  }

  /// As many directions as whole passes use, since a stray one would cost a pass of its own.
  unsigned capacityFor(const Queue &pending) const {
    const unsigned most = blocking.blockBits;
    if (pending.empty())
      return most;
    const unsigned perPass = mixedBitsFor(operations[pending.front()]);
    // Where each rotation has a direction of its own, a larger block saves no other pass.
    const bool isMixer =
        pending.size() > most &&
        std::ranges::none_of(pending, [&](uint32_t index) { return isSigned(operations[index]); });
    if (isMixer && most > 2 * perPass) {
      const bool mixesWithinPairs =
          !blocking.onlyReads && std::ranges::any_of(pending, [&](uint32_t index) {
            return offsetOf(operations[index]) == 0;
          });
      return most - (most + mixesWithinPairs) % perPass;
    }
    return most > perPass && most % perPass == 1 ? most - 1 : most;
  }

  /// Completes the block. Its list of pairs begins with the combinations of `leading`.
  Stage emptyStage(Span &block, const Span &tile, Span leading = {}) {
    block.fill(tile.generators, blocking.blockBits);
    std::ranges::sort(block.generators);
    leading.fill(block.generators, blocking.blockBits);
    block = std::move(leading);
    return {combinations(block.complement(tile.generators)), combinations(block.generators)};
  }

  void addPasses(Stage &stage, Queue &taken, const Span &block) {
    while (!taken.empty())
      stage.passes.push_back(passOf(takeFusable(taken), block));
  }

  Stage nextStage(Queue &pending, const Span &tile) {
    const unsigned capacity = capacityFor(pending);
    Span block;
    Queue taken = takeFitting(operations, pending, [&](const Operation &operation) {
      return include(block, operation, capacity, block.generators.empty());
    });
    Stage stage = emptyStage(block, tile);
    addPasses(stage, taken, block);
    return stage;
  }

  /// Like `takeFitting`, from the end of the queue.
  Queue takeLastFitting(Queue &pending, const std::function<bool(const Operation &)> &fits) const {
    std::ranges::reverse(pending);
    Queue taken = takeFitting(operations, pending, fits);
    std::ranges::reverse(pending);
    std::ranges::reverse(taken);
    return taken;
  }

  Stage stageAround(uint32_t phase, Queue &before, Queue &after, const Span &tile) {
    Span block;
    const auto fitsBlock = [&](const Operation &operation) {
      return include(block, operation, blocking.blockBits, false);
    };
    // A block that is one run is the easiest to fetch.
    Queue later = takeFitting(operations, after, [&](const Operation &operation) {
      return isLongRun(tile) && offsetOf(operation) < layout.pairBytes() << blocking.blockBits &&
             fitsBlock(operation);
    });
    std::ranges::copy(takeFitting(operations, after, fitsBlock), std::back_inserter(later));
    Queue earlier = takeLastFitting(before, fitsBlock);

    // A phase needs both vectors of a pair, so it holds half as many pairs as a pass of rotations.
    const unsigned heldBits = mixedBitsFor(operations[phase]) - 1;
    Span held;
    size_t count = 0;
    const auto fitsRegisters = [&](const Operation &operation) {
      const uint64_t offset = offsetOf(operation);
      const bool fits =
          !isSigned(operation) && count < mostFusedRotations && held.include(offset, heldBits) &&
          (offset == 0 || std::ranges::find(held.generators, offset) != held.generators.end());
      count += fits;
      return fits;
    };
    const Queue justAfter = takeFitting(operations, later, fitsRegisters);
    count = 0;
    const Queue justBefore = takeLastFitting(earlier, fitsRegisters);

    Stage stage = emptyStage(block, tile, held);
    held.fill(block.generators, heldBits);
    const auto addJoined = [&](const Queue &joined) {
      if (!joined.empty())
        stage.passes.push_back(passOf(joined, block, held));
    };
    addPasses(stage, earlier, block);
    addJoined(justBefore);
    stage.passes.push_back({.isPhase = true, .operations = {phase}});
    addJoined(justAfter);
    addPasses(stage, later, block);
    return stage;
  }

  /// Only rotations of one sort are fused, which keeps the number of distinct kernels small.
  /// Signed ones within pairs are of one sort for each two bits of a lane's number.
  auto sortOf(const Operation &operation) const {
    return isSigned(operation)
               ? std::optional(std::tuple(operation.isReal(), hasTwin(operation),
                                          (std::bit_width(lanesWithTwin(operation)) + 1) / 2,
                                          hasTwin(operation) || offsetOf(operation) != 0))
               : std::nullopt;
  }

  Queue takeFusable(Queue &pending) const {
    const Operation &first = operations[pending.front()];
    const size_t most = !isSigned(first)                            ? mostFusedRotations
                        : laneMaskOf(first) != 0 && !hasTwin(first) ? 1
                                                                    : mostSignedRotations;
    const unsigned mixedBits = mixedBitsFor(first);
    Span registers;
    bool mixesWithinPairs = false; // That doubles the vectors, as one more direction does.
    std::vector<const Operation *> fused;
    return takeFitting(operations, pending, [&](const Operation &next) {
      const auto anticommutes = [&](const Operation *other) {
        return parity((next.string.x & other->string.z) ^ (next.string.z & other->string.x));
      };
      const bool awaitsTwin = hasTwin(next) && (fused.empty() || !areTwins(*fused.back(), next));
      if (fused.size() + awaitsTwin >= most || sortOf(next) != sortOf(first) ||
          std::ranges::any_of(fused, anticommutes))
        return false;
      if (const uint64_t offset = offsetOf(next); offset == 0) {
        if (registers.generators.size() == mixedBits && !blocking.onlyReads)
          return false;
        mixesWithinPairs = !blocking.onlyReads;
      } else if (registers.space.contains(offset) ||
                 !include(registers, next, mixedBits - mixesWithinPairs, fused.empty())) {
        return false;
      }
      fused.push_back(&next);
      return true;
    });
  }

  /// Where no sign depends on a register that other rotations mix, the kernel can know them all.
  /// That leaves few distinct kernels, and their factors take little of L1.
  void findSignMasks(Pass &pass) const {
    KernelShape known = pass.shape;
    for (size_t slot = 0; slot < pass.operations.size(); ++slot) {
      const Operation &operation = operations[pass.operations[slot]];
      const uint64_t signs = layout.signsOf(operation.string.z);
      std::vector<uint64_t> steps{uint64_t{layout.isReal} << (layout.laneBits - 1)};
      for (size_t bit = 0; bit < known.registerBits; ++bit)
        steps.push_back(pass.masks[bit] / layout.pairBytes() << layout.laneBits);
      for (size_t bit = 0; bit < steps.size(); ++bit) {
        if (!parity(steps[bit] & signs))
          continue;
        if (steps[bit] != layout.flipsOf(operation.string.x) &&
            steps[bit] != layout.flipsOf(operation.twinFlips))
          return;
        known.rotations[slot].signMask |= 1U << bit;
      }
    }
    known.hasKnownSigns = true;
    pass.shape = known;
  }

  /// With the registers of a phase, the pass keeps to those.
  Pass passOf(const Queue &taken, const Span &block, const std::optional<Span> &ofPhase = {}) {
    const Operation &first = operations[taken.front()];
    Pass pass{.joinsPhase = ofPhase.has_value(),
              .operations = {taken.begin(), taken.end()},
              .shape = {.isSigned = isSigned(first),
                        .isReal = first.isReal(),
                        .rotationCount = static_cast<uint8_t>(taken.size())}};
    std::ranges::stable_sort(pass.operations, {}, [&](uint32_t index) {
      return std::pair(lanesWithTwin(operations[index]), laneMaskOf(operations[index]));
    });
    Span held = ofPhase.value_or(Span());
    for (size_t slot = 0; slot < pass.operations.size(); ++slot) {
      const Operation &operation = operations[pass.operations[slot]];
      const uint64_t offset = offsetOf(operation);
      held.include(offset, mostRegisterBits);
      const auto bit = std::ranges::find(held.generators, offset) - held.generators.begin();
      pass.shape.rotations[slot] = {static_cast<uint8_t>(unsigned{offset != 0} << bit),
                                    laneMaskOf(operation)};
    }
    // A loop that takes one pair at a time is mostly overhead.
    if (!ofPhase && (!isSigned(first) || hasTwin(first) || held.generators.empty()))
      held.fill(block.generators, usualRegisterBits);
    pass.shape.registerBits = held.generators.size();
    pass.groups = combinations(held.complement(block.generators));
    std::ranges::copy(held.generators, pass.masks.begin());
    if (hasTwin(first))
      findSignMasks(pass);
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
