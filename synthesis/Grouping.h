#pragma once

#include "synthesis/RotationList.h"

// From a list of rotations without ancillas back to a circuit. Each distinct function of the
// parameters becomes a scalar argument, which is listed in `scalars`.

namespace qopt::synthesis {

/// One step for each of the list's.
Circuit plainCircuitOf(const RotationList &list, std::vector<Angle> &scalars);
/// Rotations that commute, and can reach each other, share an evolution.
Circuit groupedCircuitOf(const RotationList &list, std::vector<Angle> &scalars);

} // namespace qopt::synthesis
