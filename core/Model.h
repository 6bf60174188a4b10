#pragma once

#include "core/Polynomial.h"

#include <optional>
#include <string>

namespace qopt {

struct Variable {
  std::string name;
  VariableKind kind = VariableKind::Binary;
  int64_t lower = 0; ///< Bounds, both included. They matter for integers only.
  int64_t upper = 1;
};

enum class Relation : uint8_t { LessEqual, Equal, GreaterEqual };

/// `difference <relation> 0`, where the difference is the left side less the right.
struct Constraint {
  /// The relative error that a term with a fractional coefficient is allowed.
  static constexpr double tolerance = 0x1p-48;

  std::string name;
  TermSum difference;
  Relation relation = Relation::Equal;
  std::optional<double> penalty; ///< The user's own weight.

  bool holds(std::span<const int64_t> values) const;
};

enum class Sense : uint8_t { Minimize, Maximize };

/// An optimisation problem in the user's own variables, sense and units.
struct Model {
  std::vector<Variable> variables;
  Sense sense = Sense::Minimize;
  TermSum objective;
  std::vector<Constraint> constraints;

  /// Returns the new variable as the factor of a monomial.
  uint32_t addVariable(Variable variable);
};

} // namespace qopt
