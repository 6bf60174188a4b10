#pragma once

#include "synthesis/Network.h"
#include "synthesis/Options.h"

namespace qopt::synthesis {

struct Rewriting {
  Goal goal = Goal::Gates;
  bool isStartFree = false;
  size_t mostDepth = SIZE_MAX; ///< No deeper network counts as better.
  uint64_t work = 0;
};

/// Simulated annealing on a network. A move takes the CNOTs on three wires that follow each other,
/// and draws another circuit with the same effect from a table of the shortest ones. Returns the
/// best network seen.
Network annealed(const Network &network, const ParityProblem &problem, const Rewriting &rewriting,
                 RandomStream &random);

} // namespace qopt::synthesis
