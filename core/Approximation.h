#pragma once

#include "core/Circuit.h"

namespace qopt {

/// How an approximating pass has changed a circuit, step by step. The bounds are worked out from
/// the two circuits alone, so a pass need not be trusted. Their sum bounds the distance between the
/// two states in the 2-norm, up to a global phase. A change that is not understood counts as 2.
std::vector<DroppedTerms> differencesBetween(const Circuit &before, const Circuit &after,
                                             const CircuitArguments &arguments);

} // namespace qopt
