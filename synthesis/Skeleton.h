#pragma once

#include "synthesis/Placement.h"

#include <optional>

namespace qopt::synthesis {

/// Pairs of qubits that join the qubits of each term. The pairs that are terms themselves come
/// first, and then those that most terms share, so terms along the paths of a chip give the chip's
/// own graph. Nothing if a qubit would have more than `mostNeighbours`.
std::optional<std::vector<Support>> skeletonOf(uint32_t qubits, std::span<const Support> terms,
                                               size_t mostNeighbours);

} // namespace qopt::synthesis
