#include "synthesis/Network.h"

#include "core/Polling.h"

#include <algorithm>
#include <unordered_map>

namespace qopt::synthesis {
namespace {

void dropUnread(Gates &gates, size_t wires) {
  std::vector<bool> isRead(wires);
  Gates kept;
  for (auto gate = gates.rbegin(); gate != gates.rend(); ++gate) {
    if (gate->isPair() && !isRead[gate->b])
      continue;
    isRead[gate->a] = true;
    kept.push_back(std::move(*gate));
  }
  gates.assign(std::make_move_iterator(kept.rbegin()), std::make_move_iterator(kept.rend()));
}

} // namespace

bool ParityProblem::isQuadratic() const {
  return std::ranges::all_of(terms, [](const Support &term) { return term.size() == 2; });
}

Unfolded unfold(const Network &network, const ParityProblem &problem,
                std::span<const Angle> angles) {
  // A parity is known by the XOR of random words. The verifier would catch a collision.
  RandomStream random(0, 0);
  std::vector<uint64_t> wires(problem.topology.size());
  for (uint64_t &wire : wires)
    wire = random.bits();
  std::unordered_map<uint64_t, uint32_t> qubitOf;
  for (uint32_t qubit = 0; qubit < problem.qubits; ++qubit)
    qubitOf[wires[network.placement[qubit]]] = qubit;
  std::unordered_map<uint64_t, size_t> waiting;
  for (size_t term = 0; term < problem.terms.size(); ++term) {
    uint64_t parity = 0;
    for (const uint32_t qubit : problem.terms[term])
      parity ^= wires[network.placement[qubit]];
    waiting[parity] = term;
  }

  Unfolded result{{}, network.placement};
  for (const auto [control, target] : network.cnots) {
    Polling::poll();
    result.gates.push_back({GateKind::Cx, control, target});
    if (const auto found = waiting.find(wires[target] ^= wires[control]); found != waiting.end()) {
      result.gates.push_back(turn(GateKind::Rz, target, angles[found->second]));
      waiting.erase(found);
    }
  }
  for (uint32_t wire = 0; wire < wires.size(); ++wire) {
    if (const auto found = qubitOf.find(wires[wire]); found != qubitOf.end()) {
      result.end[found->second] = wire;
      qubitOf.erase(found);
    }
  }
  if (!waiting.empty() || (!problem.isOpen && !qubitOf.empty()))
    throw InternalError("a synthesis strategy gave an incomplete network");
  if (problem.isOpen)
    dropUnread(result.gates, wires.size());
  return result;
}

} // namespace qopt::synthesis
