#pragma once

#include "core/encoding/Interval.h"

namespace qopt {

enum class Verdict : uint8_t { Open, AlwaysHolds, NeverHolds };

/// Narrows `bounds` to what the constraints leave of them, and says which constraints that settles.
/// It reasons from feasibility alone, so every optimum survives. A constraint that cannot hold
/// beside the others narrows nothing further. Bounds may be infinite.
std::vector<Verdict> presolve(std::span<const Constraint> constraints, std::span<Interval> bounds);

} // namespace qopt
