#include "runtime/statevector/Schedule.h"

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
/// Bounds the memory for a trip's coefficients, and the time between polls.
constexpr size_t mostOperationsPerTrip = 2048;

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
    // A mixer should take two trips, one on runs and one across them. Each then ends one layer and
    // starts the next.
    const size_t shortestRun = std::min<size_t>(bitsOf(shortestRunBytes), blocking.tileBits - 1);
    const size_t flips = layout.pairBits() + layout.symmetries.size();
    const size_t needed = flips - std::min(flips, blocking.tileBits - shortestRun);
    longRunBits =
        needed > bitsOf(longestRunBytes) ? 0 : std::min<size_t>(needed, layout.pairBits());
  }

  Trip nextTrip(Queue &pending) {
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
      if (count == mostOperationsPerTrip)
        return false;
      const bool fits =
          isPhase(operation) ? !std::exchange(hasPhase, true) : include(offsetOf(operation));
      count += fits;
      return fits;
    });
    tile.fill(directions, blocking.tileBits);

    Trip trip{tile.complement(directions), combinations(inAddressOrder(tile.generators))};
    do
      trip.stages.push_back(nextStage(taken, tile));
    while (!taken.empty());
    return trip;
  }

private:
  static bool isPhase(const Operation &operation) {
    return operation.role == Operation::Role::Phase;
  }

  size_t bitsOf(size_t bytes) const { return std::countr_zero(bytes / layout.pairBytes()); }

  uint64_t offsetOf(const Operation &operation) const {
    return (layout.flipsOf(operation.string.x) >> layout.laneBits) * layout.pairBytes();
  }

  uint8_t laneMaskOf(const Operation &operation) const {
    return layout.flipsOf(operation.string.x) & ((1U << layout.laneBits) - 1);
  }

  Stage nextStage(Queue &pending, const Span &tile) {
    // Whole passes only: a stray fourth or seventh qubit would cost a pass of its own.
    const unsigned capacity = blocking.blockBits > mostRegisterBits
                                  ? blocking.blockBits / mostRegisterBits * mostRegisterBits
                                  : blocking.blockBits;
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
    const bool isSigned = operation.string.z != 0;
    const bool isReal = parity(operation.string.x & operation.string.z);
    return std::tuple(isSigned, isReal, laneMaskOf(operation) != 0, offsetOf(operation) != 0);
  }

  Pass nextPass(Queue &pending, const Span &block) {
    const Operation &first = operations[pending.front()];
    if (isPhase(first)) {
      Pass pass{.isPhase = true, .operations = {pending.front()}};
      pending.pop_front();
      return pass;
    }

    const auto [isSigned, isReal, crossesLanes, crossesPairs] = sortOf(first);
    const size_t most = isSigned && crossesLanes ? 1 : mostFusedRotations;
    Span registers;
    std::vector<PauliMasks> fused;
    const Queue taken =
        takeFitting(operations, pending, [&, needsRegister = crossesPairs](const Operation &next) {
          const auto anticommutes = [&](PauliMasks other) {
            return parity((next.string.x & other.z) ^ (next.string.z & other.x));
          };
          if (isPhase(next) || fused.size() == most || sortOf(next) != sortOf(first) ||
              std::ranges::any_of(fused, anticommutes))
            return false;
          if (needsRegister && (registers.space.contains(offsetOf(next)) ||
                                !registers.include(offsetOf(next), mostRegisterBits)))
            return false;
          fused.push_back(next.string);
          return true;
        });

    // A loop that takes one pair at a time is mostly overhead.
    if (!crossesPairs)
      registers.fill(block.generators, mostRegisterBits);

    Pass pass{.operations = {taken.begin(), taken.end()},
              .shape = {.registerBits = static_cast<uint8_t>(registers.generators.size()),
                        .isSigned = isSigned,
                        .isReal = isReal,
                        .rotationCount = static_cast<uint8_t>(taken.size())},
              .groups = combinations(registers.complement(block.generators))};
    std::ranges::stable_sort(pass.operations, {},
                             [&](uint32_t index) { return laneMaskOf(operations[index]); });
    for (size_t slot = 0; slot < pass.operations.size(); ++slot) {
      const Operation &operation = operations[pass.operations[slot]];
      pass.shape.rotations[slot] = {static_cast<uint8_t>(crossesPairs << slot),
                                    laneMaskOf(operation)};
      if (crossesPairs)
        pass.masks[slot] = offsetOf(operation);
    }
    if (!crossesPairs)
      std::ranges::copy(registers.generators, pass.masks.begin());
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

std::vector<Trip> schedule(std::span<const Operation> operations, std::span<const uint32_t> order,
                           const Layout &layout, Blocking blocking) {
  Scheduler scheduler(operations, layout, blocking);
  Queue pending(order.begin(), order.end());
  std::vector<Trip> trips;
  do
    trips.push_back(scheduler.nextTrip(pending));
  while (!pending.empty());
  return trips;
}

} // namespace qopt::statevector
