#pragma once

#include "core/Circuit.h"
#include "simulators/statevector/Amplitudes.h"

// The start states that the Fill kernel does not cover.

namespace qopt::statevector {

/// For a start from bits.
uint64_t basisOf(const Start &start, const CircuitArguments &arguments);

void writeBasisState(Amplitudes &state, uint64_t basis, unsigned threads);
void writeDickeState(Amplitudes &state, uint32_t weight, unsigned threads);

} // namespace qopt::statevector
