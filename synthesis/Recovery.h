#pragma once

#include "synthesis/RotationList.h"

namespace qopt::synthesis {

/// Moves Clifford gates past the rotations wherever they then cancel, up to one-qubit gates and a
/// permutation. That turns CNOT ladders and routing swaps back into the Pauli rotations that they
/// stand for. Other stretches stay as they are. The state is the same, but not the unitary.
/// It knows only the gates that `rotationListOf` gives.
RotationList recoverRotations(const RotationList &circuit);

} // namespace qopt::synthesis
