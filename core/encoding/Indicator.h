#pragma once

#include "core/encoding/Interval.h"

namespace qopt {

/// A constraint on integers that binds only where all of its conditions are true.
struct Indicator {
  Constraint constraint;
  std::vector<Literal> conditions; ///< On variables from 0 to 1.
  bool isStrict = false;           ///< Whether the inequality rules out equality.

  /// Turns a strict inequality into a plain one. Fails where the coefficients have no common unit.
  bool removeStrictness();

  /// Appends the big-M inequalities that say the same within the finite `bounds`.
  void addBigM(std::span<const Interval> bounds, std::vector<Constraint> &constraints) const;
};

/// The signs s for which a constraint says `s * difference <= 0`.
std::span<const int> sidesOf(const Constraint &constraint);

} // namespace qopt
