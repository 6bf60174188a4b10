#pragma once

#include "synthesis/Topology.h"

#include <array>
#include <bit>
#include <utility>

namespace qopt::synthesis {

/// A parity of up to 64 `Words` wires.
template <size_t Words>
struct WireSet {
  bool has(uint32_t wire) const { return words[Words == 1 ? 0 : wire / 64] >> wire % 64 & 1; }
  WireSet toggled(uint32_t wire) const {
    WireSet result = *this;
    result.words[Words == 1 ? 0 : wire / 64] ^= uint64_t{1} << wire % 64;
    return result;
  }
  /// After a CNOT, a term that needed its target needs the control too, or no longer.
  void follow(uint32_t control, uint32_t target) {
    if (has(target))
      *this = toggled(control);
  }

  template <typename Visit>
  void forEach(Visit visit) const {
    for (size_t word = 0; word < Words; ++word)
      for (uint64_t bits = words[word]; bits != 0; bits &= bits - 1)
        visit(static_cast<uint32_t>(64 * word + std::countr_zero(bits)));
  }

  std::array<uint64_t, Words> words{};
};

/// The CNOTs that gather a parity on one wire along a minimum spanning tree: one per tree edge,
/// and two per wire on the way that is not in the parity. Some CNOT always lowers it, down to 0.
template <size_t Words>
class GatheringCost {
public:
  explicit GatheringCost(const Topology &topology) : topology(topology) {
    constexpr uint32_t mostTabulated = 22; // The table doubles with each wire.
    if (topology.size() <= mostTabulated)
      table.assign(size_t{1} << topology.size(), unknown);
  }

  unsigned operator()(const WireSet<Words> &set) {
    if (table.empty())
      return compute(set);
    uint8_t &entry = table[set.words[0]];
    if (entry == unknown)
      entry = compute(set);
    return entry;
  }

  uint64_t work = 0;

private:
  static constexpr uint8_t unknown = UINT8_MAX;

  unsigned compute(const WireSet<Words> &set) {
    std::array<uint16_t, 64 * Words> wires;
    unsigned count = 0;
    set.forEach([&](uint32_t wire) { wires[count++] = wire; });
    work += 6 + (topology.isComplete ? count : 2 * count * count);
    if (topology.isComplete || count < 2)
      return count - 1;
    std::array<uint16_t, 64 * Words> reach;
    std::fill_n(reach.begin(), count, UINT16_MAX);
    unsigned cost = 0;
    for (uint32_t joined = wires[--count]; count > 0;) {
      const uint16_t *distances = topology.distancesFrom(joined);
      uint32_t nearest = UINT32_MAX;
      for (uint32_t other = 0; other < count; ++other) {
        reach[other] = std::min(reach[other], distances[wires[other]]);
        nearest = std::min(nearest, uint32_t{reach[other]} << 16 | other);
      }
      cost += 2 * (nearest >> 16) - 1;
      joined = std::exchange(wires[nearest & 0xFFFF], wires[--count]);
      reach[nearest & 0xFFFF] = reach[count];
    }
    return cost;
  }

  const Topology &topology;
  std::vector<uint8_t> table;
};

} // namespace qopt::synthesis
