#pragma once

#include "core/Hamiltonian.h"
#include "core/Model.h"

namespace qopt::portfolio {

/// The values that a model's cost can take, which decide when a bound is a proof. The cost is the
/// objective as something to minimise.
class ObjectiveGrid {
public:
  /// Costs that lie on no grid count as equal within this relative distance.
  static constexpr double tolerance = 1e-9;

  explicit ObjectiveGrid(const Model &model);

  /// A lower bound, raised to the next value that the cost can take.
  double tightened(double bound) const;
  /// Whether the cost is at most the goal, but for rounding.
  bool reaches(double cost, double goal) const;

private:
  double step = 0; ///< Each cost is `base` plus a whole multiple of this, unless it is 0.
  double base = 0;
  double smallestCoefficient = 0;
};

/// The most by which an exact search may misjudge the lowest energy. It is 0 if all sums are exact.
double roundingErrorOf(const Hamiltonian &cost);

} // namespace qopt::portfolio
