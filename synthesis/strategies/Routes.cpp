#include "synthesis/strategies/Strategies.h"

#include "core/Polling.h"

#include <algorithm>
#include <set>

namespace qopt::synthesis {
namespace {

constexpr uint32_t empty = UINT32_MAX;

Network carryQubits(const Route &route, const ParityProblem &problem) {
  Network network{route.start};
  // In an open network, a qubit whose terms are all done may be overwritten.
  std::vector<int64_t> usesLeft(problem.topology.size(), problem.isOpen ? 0 : INT32_MAX);
  for (const Support &term : problem.terms)
    for (const uint32_t qubit : term)
      ++usesLeft[route.start[qubit]];
  for (auto [a, b, swaps, rotates] : route.moves) {
    usesLeft[a] -= rotates;
    usesLeft[b] -= rotates;
    if (usesLeft[a] == 0)
      std::swap(a, b);
    const int survivors = (usesLeft[a] > 0) + (usesLeft[b] > 0);
    if (swaps && survivors == 2)
      network.addSwap(a, b);
    else if (swaps && survivors == 1)
      network.cnots.insert(network.cnots.end(), {{b, a}, {a, b}});
    else if (rotates)
      network.cnots.insert(network.cnots.end(), survivors == 2 ? 2 : 1, {a, b});
    if (swaps)
      std::swap(usesLeft[a], usesLeft[b]);
  }
  return network;
}

/// Wire i holds the parity of the qubits at i and i + 1, and the last wire its own qubit. A swap
/// leaves its own wire as it is, and adds that to both neighbours.
Network carryParities(const Route &route, const ParityProblem &problem) {
  Network network{route.start};
  const uint32_t wires = problem.topology.size();
  for (uint32_t wire = 0; wire + 1 < wires; ++wire)
    network.add(wire + 1, wire);
  for (const auto [a, b, swaps, rotates] : route.moves) {
    const uint32_t bond = std::min(a, b);
    if (swaps && bond > 0)
      network.add(bond, bond - 1);
    if (swaps)
      network.add(bond, bond + 1);
  }
  for (uint32_t wire = wires - 1; wire > 0; --wire)
    network.add(wire, wire - 1);
  return network;
}

} // namespace

Network networkOf(const Route &route, const ParityProblem &problem, Carrier carrier) {
  return carrier == Carrier::Qubits ? carryQubits(route, problem) : carryParities(route, problem);
}

Route routeOddEven(const ParityProblem &problem, const Placement &placement) {
  const uint32_t wires = problem.topology.size();
  std::vector<uint32_t> occupant(wires, empty);
  for (uint32_t qubit = 0; qubit < problem.qubits; ++qubit)
    occupant[placement[qubit]] = qubit;
  std::set<std::pair<uint32_t, uint32_t>> waiting;
  for (const Support &term : problem.terms)
    waiting.emplace(term[0], term[1]);

  std::vector<Route::Move> moves;
  for (uint32_t layer = 0; !waiting.empty(); ++layer) {
    Polling::poll();
    // Pairs that are not about to be swapped go first, and the others are fused with their swap.
    for (const bool swaps : {false, true}) {
      for (uint32_t bond = (layer + !swaps) % 2; bond + 1 < wires; bond += 2) {
        const bool rotates = waiting.erase(std::minmax(occupant[bond], occupant[bond + 1])) > 0;
        moves.push_back({bond, bond + 1, swaps, rotates});
        if (swaps)
          std::swap(occupant[bond], occupant[bond + 1]);
      }
    }
  }

  Route route{placement};
  std::vector<bool> isUsedLater(wires);
  for (auto move = moves.rbegin(); move != moves.rend(); ++move) {
    move->swaps &= isUsedLater[move->a] || isUsedLater[move->b];
    if (!move->swaps && !move->rotates)
      continue;
    std::vector<bool>::swap(isUsedLater[move->a], isUsedLater[move->b]);
    if (move->rotates)
      isUsedLater[move->a] = isUsedLater[move->b] = true;
    route.moves.push_back(*move);
  }
  std::ranges::reverse(route.moves);
  return route;
}

} // namespace qopt::synthesis
