#include "synthesis/strategies/Strategies.h"

#include "core/Polling.h"

#include <algorithm>

namespace qopt::synthesis {
namespace {

/// Gathers the parity of the wires on the last of them.
std::vector<Cnot> gather(std::vector<uint32_t> wires, const Topology &topology) {
  std::vector<Cnot> cnots;
  while (wires.size() > 1) {
    // The wire farthest from the goal steps towards its nearest fellow that is no farther.
    const auto fromGoal = [&](uint32_t wire) { return topology.distance(wire, wires.back()); };
    const auto mover = std::ranges::max_element(wires, {}, fromGoal);
    const uint32_t from = *mover;
    wires.erase(mover);
    const uint32_t nearest =
        std::ranges::min(wires, {}, [&](uint32_t wire) { return topology.distance(from, wire); });
    for (uint32_t here = from; here != nearest;) {
      const uint32_t next = topology.stepTowards(here, nearest);
      if (next != nearest)
        cnots.push_back({next, here});
      cnots.push_back({here, next});
      here = next;
    }
  }
  return cnots;
}

std::vector<Support> layered(std::vector<Support> terms, uint32_t qubits) {
  std::vector<std::vector<bool>> isBusy(qubits);
  std::vector<std::pair<size_t, Support>> placed;
  for (Support &term : terms) {
    Polling::poll();
    size_t layer = 0;
    while (std::any_of(term.begin(), term.end(), [&](uint32_t qubit) {
      return layer < isBusy[qubit].size() && isBusy[qubit][layer];
    }))
      ++layer;
    for (const uint32_t qubit : term) {
      isBusy[qubit].resize(std::max(isBusy[qubit].size(), layer + 1));
      isBusy[qubit][layer] = true;
    }
    placed.emplace_back(layer, std::move(term));
  }
  std::ranges::sort(placed);
  std::ranges::transform(placed, terms.begin(),
                         [](auto &entry) { return std::move(entry.second); });
  return terms;
}

} // namespace

Network ladders(const ParityProblem &problem, const Placement &placement, bool inLayers) {
  std::vector<Support> terms(problem.terms.begin(), problem.terms.end());
  std::ranges::sort(terms);
  if (inLayers)
    terms = layered(std::move(terms), problem.qubits);
  Network network{placement};
  std::vector<Cnot> open;
  const auto changeTo = [&](const std::vector<Cnot> &wanted) {
    const size_t shared =
        std::ranges::mismatch(
            open, wanted,
            [](Cnot a, Cnot b) { return a.control == b.control && a.target == b.target; })
            .in1 -
        open.begin();
    network.cnots.insert(network.cnots.end(), open.rbegin(),
                         open.rend() - static_cast<ptrdiff_t>(shared));
    network.cnots.insert(network.cnots.end(), wanted.begin() + static_cast<ptrdiff_t>(shared),
                         wanted.end());
    open = wanted;
  };
  for (const Support &term : terms) {
    Polling::poll();
    std::vector<uint32_t> wires;
    for (const uint32_t qubit : term)
      wires.push_back(placement[qubit]);
    changeTo(gather(std::move(wires), problem.topology));
  }
  changeTo({});
  return network;
}

} // namespace qopt::synthesis
