#include "simulators/statevector/Sharding.h"

#include <algorithm>
#include <deque>

namespace qopt::statevector {
namespace {

/// Below this, messages would take longer than each rank's simulating all of it.
constexpr unsigned fewestBlockBits = 10;

/// A qubit alone changes under the symmetries that flip it. So it is paired with one of the
/// candidates that the same ones flip, or else with their qubits that are not stored.
Shard::Parity invariantParity(uint64_t pivot, uint64_t candidates,
                              std::span<const uint64_t> symmetries) {
  uint64_t unstored = 0;
  for (const uint64_t symmetry : symmetries) {
    candidates &= (symmetry & pivot) != 0 ? symmetry : ~symmetry;
    unstored |= (symmetry & pivot) != 0 ? std::bit_floor(symmetry) : 0;
  }
  return {pivot | (unstored != 0 && candidates != 0 ? std::bit_floor(candidates) : unstored),
          pivot};
}

} // namespace

std::vector<Layout> layoutsFor(unsigned qubits, const std::vector<uint64_t> &symmetries,
                               Numbers numbers, unsigned vectorBytes, Cluster *cluster) {
  const unsigned rankBits = cluster ? std::countr_zero(cluster->size) : 0;
  if (rankBits == 0 || qubits < symmetries.size() + size_t{2} * rankBits + fewestBlockBits)
    return {{qubits, symmetries, numbers, vectorBytes}};
  uint64_t stored = (uint64_t{1} << qubits) - 1;
  for (const uint64_t symmetry : symmetries)
    stored ^= std::bit_floor(symmetry);
  std::vector<uint64_t> pivots;
  while (pivots.size() < size_t{2} * rankBits)
    stored ^= pivots.emplace_back(std::bit_floor(stored));
  std::vector<Shard::Parity> first;
  std::vector<Shard::Parity> second;
  for (unsigned bit = 0; bit < rankBits; ++bit) {
    first.push_back(invariantParity(pivots[bit], 0, symmetries));
    second.push_back(invariantParity(pivots[rankBits + bit], stored, symmetries));
  }
  return {{qubits, symmetries, numbers, vectorBytes, {cluster, first, second}},
          {qubits, symmetries, numbers, vectorBytes, {cluster, second, first}}};
}

std::vector<CommunicationPhase> communicationPhasesOf(std::span<const Operation> operations,
                                                      std::span<const uint32_t> order,
                                                      std::span<const Layout> layouts,
                                                      size_t firstLayout, Blocking blocking) {
  const auto isLocal = [&](const Operation &operation, size_t layout) {
    return layouts[layout].rankFlipsOf(operation.string.x) == 0;
  };
  std::deque<uint32_t> pending(order.begin(), order.end());
  std::vector<CommunicationPhase> communicationPhases;
  size_t layout = firstLayout;
  do {
    const std::deque<uint32_t> taken = takeFitting(
        operations, pending, [&](const Operation &next) { return isLocal(next, layout); });
    CommunicationPhase &communicationPhase = communicationPhases.emplace_back(
        CommunicationPhase{layout, schedule(operations, std::vector(taken.begin(), taken.end()),
                                            layouts[layout], blocking)});
    while (!pending.empty() && !isLocal(operations[pending.front()], 0) &&
           !isLocal(operations[pending.front()], 1)) {
      communicationPhase.crossings.push_back(pending.front());
      pending.pop_front();
    }
    if (!pending.empty() && !isLocal(operations[pending.front()], layout))
      layout = 1 - layout;
  } while (!pending.empty());
  return communicationPhases;
}

void exchange(Amplitudes &state, const Layout &next) {
  Cluster &cluster = *next.shard.cluster;
  const size_t blockBytes = static_cast<size_t>(next.bytes()) / cluster.size;
  for (unsigned step = 1; step < cluster.size; ++step) {
    const unsigned partner = cluster.rank ^ step;
    cluster.trade({state.data() + partner * blockBytes, blockBytes}, partner);
  }
  state.layout = next;
}

} // namespace qopt::statevector
