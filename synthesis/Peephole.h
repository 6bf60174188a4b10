#pragma once

#include "synthesis/Gate.h"

#include <functional>

namespace qopt::synthesis {

/// Removes each gate and its inverse, wherever only gates that commute with them lie between.
/// Returns the number of gates removed.
size_t cancelGates(Gates &gates);

/// Adds up rotations about one axis in the same way, and removes those by 0. If `isAllowed` is
/// given, it leaves two rotations apart unless it allows their sum.
size_t mergeRotations(Gates &gates, const std::function<bool(const Gate &)> &isAllowed = nullptr);

} // namespace qopt::synthesis
