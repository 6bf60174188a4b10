#pragma once

#include "simulators/statevector/Amplitudes.h"
#include "simulators/statevector/Schedule.h"

// A state on several ranks alternates between two layouts. Each takes its rank from the parities
// that give the other its highest index bits, so one all-to-all of whole blocks turns either into
// the other. Each qubit's X is local in at least one of them, so a QAOA layer takes one exchange.

namespace qopt::statevector {

/// Two if the state is large enough to spread over the cluster, and otherwise one.
std::vector<Layout> layoutsFor(unsigned qubits, const std::vector<uint64_t> &symmetries,
                               Numbers numbers, unsigned vectorBytes, Cluster *cluster);

/// What happens between two exchanges.
struct CommunicationPhase {
  size_t layout = 0;
  std::vector<MemoryPass> memoryPasses;
  std::vector<uint32_t> crossings; ///< Then come these operations, which are local in no layout.
};

std::vector<CommunicationPhase> communicationPhasesOf(std::span<const Operation> operations,
                                                      std::span<const uint32_t> order,
                                                      std::span<const Layout> layouts,
                                                      size_t firstLayout, Blocking blocking);

/// From one of the two layouts to the other.
void exchange(Amplitudes &state, const Layout &next);

} // namespace qopt::statevector
