// A strategy that gathers each term's parity on its first qubit, and then undoes that.

#include "passes/Plugin.h"

namespace {

using namespace qopt::synthesis;

std::optional<Network> fanIn(const ParityProblem &problem, const Placement &placement) {
  if (!problem.topology.isComplete)
    return std::nullopt; // It does not route, so it leaves chips to the others.
  Network network{placement};
  for (const Support &term : problem.terms)
    for (int round = 0; round < 2; ++round)
      for (size_t other = 1; other < term.size(); ++other)
        network.add(placement[term[other]], placement[term[0]]);
  return network;
}

} // namespace

QOPT_STRATEGY_PLUGIN("fan-in", fanIn)
