#pragma once

#include "synthesis/Gate.h"

namespace qopt::synthesis {

/// Removes pairs of equal CNOTs, and of H, X or S gates that undo each other, wherever only gates
/// that commute with them lie between. Returns the number of gates removed.
size_t cancelGates(Gates &gates);

/// Adds up rotations about one axis of one qubit in the same way, and removes those by 0.
size_t mergeRotations(Gates &gates);

} // namespace qopt::synthesis
