#pragma once

#include "synthesis/Placement.h"

#include <optional>

namespace qopt::synthesis {

struct Embedding {
  Placement placement;
  size_t missedPairs = 0; ///< Those that it does not put on a coupler.
};

/// A placement that puts each of the pairs on a coupler, or failing that all but a few. Among
/// those that it finds, it takes the one with the shortest couplers.
std::optional<Embedding> findEmbedding(uint32_t qubits, std::span<const Support> pairs,
                                       const Topology &topology, unsigned threads);

} // namespace qopt::synthesis
