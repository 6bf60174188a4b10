#pragma once

#include "simulators/Simulator.h"

namespace qopt {

/// Simulates the parts of a circuit that no step joins one by one, each by `planPart`. Throws if
/// there is only one.
std::shared_ptr<CircuitPlan>
planInParts(const Circuit &circuit, Usage &usage,
            const std::function<std::shared_ptr<CircuitPlan>(Circuit)> &planPart);

} // namespace qopt
