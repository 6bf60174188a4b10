#pragma once

#include "core/encoding/Interval.h"

namespace qopt {

/// A constraint as `excess <= 0` or `excess == 0`, where the excess takes only whole values. So no
/// violation is smaller than 1.
struct WholeForm {
  TermSum excess;
  bool isEquality = false;
  double unit = 1; ///< What 1 is in the constraint's own units.
  bool canHold = true;
};

/// Divides by the greatest common divisor, and rounds the constant. `doubt` is the rounding error
/// that the constant may carry. Gives nothing where the coefficients have no common divisor.
std::optional<WholeForm> divided(const TermSum &excess, bool isEquality, double doubt = 0);

/// Finds small whole coefficients that allow the same assignments, by trying every assignment.
/// Gives nothing where there are too many, or no such coefficients are found.
std::optional<WholeForm> rounded(const Constraint &constraint, std::span<const Interval> bounds,
                                 std::span<int64_t> scratch);

} // namespace qopt
