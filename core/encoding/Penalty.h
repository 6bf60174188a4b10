#pragma once

#include "core/encoding/WholeForm.h"

namespace qopt {

/// How a penalty is built from a constraint's excess g.
enum class PenaltyForm : uint8_t {
  AlwaysHolds, ///< No penalty.
  NeverHolds,  ///< No penalty, since none would help.
  Square,      ///< g^2, for an equality.
  Excess,      ///< g itself, where it cannot be negative.
  Pairs,       ///< The number of pairs of literals that exclude each other.
  Clause,      ///< The product of literals that must not all be true.
  TwoValues,   ///< g (g + 1) / 2, where only g = 0 and g = -1 are allowed.
  Table,       ///< 1 on each violating assignment of a few qubits.
  Slack,       ///< (g + s)^2.
};

/// A linear constraint, as: the sizes of the true literals add up to at most, or exactly, `room`.
struct Packing {
  struct Item {
    Literal literal;
    double size = 0;
  };
  std::vector<Item> items; ///< The largest first.
  double room = 0;

  static Packing of(const TermSum &excess);
};

/// A constraint on qubits, and the shape of its penalty. With the right slack, the penalty is 0
/// where the constraint holds. It is at least 1 elsewhere, and never negative.
struct Penalty {
  /// `least` is a lower bound on the excess for valid codes of the integers.
  static Penalty choose(WholeForm constraint, double least, bool keepsUnits, bool prefersQuadratic);

  /// `slack` is a polynomial that takes each value from 0 to `slackRange`.
  TermSum polynomial(const TermSum &slack) const;

  WholeForm constraint;
  PenaltyForm form = PenaltyForm::Square;
  double slackRange = 0;
  bool isMonotone = false; ///< Whether a lower excess never costs more.
};

} // namespace qopt
