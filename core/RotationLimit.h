#pragma once

#include "core/Circuit.h"

namespace qopt {

/// The most rotations that a circuit may have, in a simulation or for a device.
inline constexpr size_t mostRotations = 5'000'000;

/// Throws if `count` is past the limit.
void requireRotations(size_t count);

/// The same for a circuit to be simulated, without spelling out its Trotter steps. Z terms that
/// join qubits make one phase, which counts once.
void requireRotations(const Circuit &circuit);

} // namespace qopt
