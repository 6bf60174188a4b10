#pragma once

#include "core/Model.h"

namespace qopt {

/// Throws unless the constraint has a penalty without slack bits: it is an equality, says "at most
/// one of these", or always holds.
void checkEncodable(const Model &model, const Constraint &constraint);

/// The objective as a minimum, plus a penalty for each constraint that is 0 where it holds.
///
/// Unless the user gave a weight, a violation costs more than it can gain:
/// - In general, more than the objective's whole range.
/// - Where variables occur only in "at most one" constraints, switching one off breaks nothing. The
///   weight then need only exceed what that can lose.
TermSum penalisedCost(const Model &model);

} // namespace qopt
