#include "synthesis/strategies/Strategies.h"

#include "core/Polling.h"

#include <algorithm>

namespace qopt::synthesis {
namespace {

/// Each qubit in turn is the pivot, and lends itself to its later partners. A wire holds its own
/// qubit and at most one pivot, so one CNOT from a pivot that holds the same one exchanges them.
Network build(const Affinities &graph, const Placement &placement, double noise,
              RandomStream &random) {
  constexpr uint32_t none = UINT32_MAX;
  const uint32_t qubits = placement.size();
  Network network{placement};
  const auto add = [&](uint32_t control, uint32_t target) {
    network.add(placement[control], placement[target]);
  };
  std::vector<uint32_t> held(qubits, none);
  std::vector<bool> isDone(qubits);
  std::vector<double> bias(qubits);
  for (double &value : bias)
    value = noise * random.uniform();
  // The gates that a pivot saves by acting now, less those that it wastes.
  const auto merit = [&](uint32_t pivot) {
    double saved = bias[pivot];
    for (const auto &[partner, weight] : graph.partners[pivot])
      if (!isDone[partner])
        saved += held[partner] == none ? 0.01 : held[partner] == held[pivot] ? 1 : -0.5;
    return saved;
  };
  std::vector<uint32_t> left = identity(qubits);
  while (!left.empty()) {
    Polling::poll();
    const uint32_t pivot = std::ranges::max(left, {}, merit);
    std::erase(left, pivot);
    isDone[pivot] = true;
    for (const bool isAfterCleaning : {false, true}) {
      if (isAfterCleaning && held[pivot] != none)
        add(held[pivot], pivot);
      for (const auto &[partner, weight] : graph.partners[pivot]) {
        if (isDone[partner] || held[partner] == pivot ||
            (!isAfterCleaning && held[partner] != held[pivot]))
          continue;
        if (isAfterCleaning && held[partner] != none)
          add(held[partner], partner);
        add(pivot, partner);
        held[partner] = pivot;
      }
    }
  }
  return network;
}

} // namespace

Network grayNetwork(const ParityProblem &problem, const Placement &placement, uint64_t work,
                    RandomStream &random) {
  const Affinities graph(problem.qubits, problem.terms);
  const uint64_t workPerTry =
      4 * uint64_t{problem.qubits} * (problem.terms.size() + problem.qubits);
  Network best = build(graph, placement, 0, random);
  for (uint64_t tries = std::min<uint64_t>(work / workPerTry, 4 * problem.terms.size()); tries > 0;
       --tries)
    if (Network next = build(graph, placement, 4 * random.uniform(), random);
        next.cnots.size() < best.cnots.size())
      best = std::move(next);
  return best;
}

} // namespace qopt::synthesis
