#pragma once

#include "synthesis/RotationList.h"

// Plugins know a list of rotations by these names.

namespace qopt::synthesis {

using Request = RotationList;

inline Request requestFor(const Circuit &circuit, std::span<const Angle> scalars, bool resets) {
  return rotationListOf(circuit, scalars, resets);
}

inline Request requestFor(const Circuit &circuit, const CircuitArguments &arguments, bool resets) {
  return rotationListOf(circuit, arguments, resets);
}

} // namespace qopt::synthesis
