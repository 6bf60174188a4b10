#pragma once

#include "core/encoding/Interval.h"

namespace qopt {

enum class Verdict : uint8_t { Open, AlwaysHolds, NeverHolds };

/// Narrows `bounds` to what the constraints leave of them, and says which constraints that settles.
/// It reasons from feasibility alone, so every optimum survives. A constraint that cannot hold
/// beside the others narrows nothing further. Bounds may be infinite.
/// It stops after about 20 passes over the constraints, and `spareWork` further terms.
std::vector<Verdict> presolve(std::span<const Constraint> constraints, std::span<Interval> bounds,
                              double spareWork = 1e6);

} // namespace qopt
