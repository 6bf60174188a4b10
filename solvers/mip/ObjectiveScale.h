#pragma once

#include "solvers/mip/LinearProgram.h"

namespace qopt {

/// Turns a linear objective into costs of a size that suits a solver, and the solver's bounds into
/// ones that allow for its tolerances.
class ObjectiveScale {
public:
  /// Sets the program's costs. `isWhole` says that the objective's columns take only whole values.
  ObjectiveScale(const TermSum &objective, bool isWhole, LinearProgram &program);

  /// The solver may stop when its bound is this near its solution.
  double allowedGap() const;
  /// A bound on the objective, from the solver's bound on the costs.
  double safeBound(double solverBound) const;
  /// Whether the bound leaves no better value. Without a common unit of the coefficients, that is
  /// to one part in a million.
  bool closes(double bound, double objective) const;

private:
  double offset;
  double unit = 1;  ///< Of a cost, in the objective.
  double step = 0;  ///< All values of the objective are the offset and multiples of this, unless 0.
  double doubt = 0; ///< In costs.
};

} // namespace qopt
