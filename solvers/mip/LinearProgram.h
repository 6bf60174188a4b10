#pragma once

#include "core/encoding/Interval.h"

namespace qopt {

/// A column as the factor of a linear `TermSum`.
inline uint32_t columnFactor(size_t column) {
  return variableFactor(VariableKind::Integer, column);
}

/// A mixed-integer linear program to minimise, in the form that a floating-point solver takes. It
/// keeps every point of the constraints that it was given, and perhaps a few more.
struct LinearProgram {
  uint32_t addColumn(Interval range, bool isWhole);
  /// Adds `linear <relation> 0`, rescaled or relaxed where its coefficients are too fine or too far
  /// apart for a solver's tolerances.
  void addConstraint(const TermSum &linear, Relation relation);

  std::vector<Interval> bounds;
  std::vector<int> isInteger;
  std::vector<double> costs;

  std::vector<double> rowLower;
  std::vector<double> rowUpper;
  std::vector<int> rowStarts{0}; ///< The matrix, as compressed sparse rows.
  std::vector<int> columns;
  std::vector<double> coefficients;

  /// Whether the solver's bounds and its claims of infeasibility can be believed.
  bool isWellConditioned = true;
};

} // namespace qopt
