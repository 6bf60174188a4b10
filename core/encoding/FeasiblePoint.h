#pragma once

#include "core/encoding/Penalty.h"

namespace qopt {

/// The cost of some assignment that keeps every constraint, if a short local search finds one.
std::optional<double> costOfFeasiblePoint(const TermSum &cost, std::span<const Penalty> penalties,
                                          uint32_t qubits);

} // namespace qopt
