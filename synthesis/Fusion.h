#pragma once

#include "synthesis/Blocks.h"

namespace qopt::synthesis {

/// Two ZZ rotations on one pair, with any one-qubit gates between them, need only two CNOTs
/// together. So do two that each come with a swap. That is how two QAOA layers meet across a mixer.
/// It fuses those whose angles are constant and no quarter turns, where the device then needs fewer
/// gates.
BlockList fusedAcrossOneQubitGates(BlockList items, const Device &device);

} // namespace qopt::synthesis
