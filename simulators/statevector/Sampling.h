#pragma once

#include "simulators/Simulator.h"
#include "simulators/statevector/Amplitudes.h"

namespace qopt::statevector {

Samples sampleFrom(const Amplitudes &state, size_t shots, RandomStream &random, unsigned threads);

} // namespace qopt::statevector
