#pragma once

#include "synthesis/RotationList.h"

#include <functional>

// Plain, exact decompositions by the gate table. None of them searches or routes.

namespace qopt::synthesis {

/// The rotation as one-qubit gates, a ladder of CNOTs and back.
void appendLadder(const Rotation &rotation, Gates &gates);

/// Each gate that is not `isKept`, in Clifford gates and rotations that are. H, Cx and the
/// rotations about X, Y and Z must be kept. `MeasureReset` always is.
Gates decomposed(const Gates &gates, const std::function<bool(GateKind)> &isKept);

/// On the logical qubits, all of which are measured.
GateCircuit ladderCircuitOf(const RotationList &list);

} // namespace qopt::synthesis
