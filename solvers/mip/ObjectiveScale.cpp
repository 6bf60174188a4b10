#include "solvers/mip/ObjectiveScale.h"

#include "core/encoding/WholeForm.h"

#include <algorithm>
#include <cmath>

namespace qopt {
namespace {

constexpr double largestCost = 1 << 30;
/// The solver takes a reduced cost below this for 0.
constexpr double dualTolerance = 1e-7;
/// What the solver's arithmetic may lose, relative to the largest cost and to the bound.
constexpr double relativeError = 1e-11;
constexpr double optimalityTolerance = 1e-6;

} // namespace

ObjectiveScale::ObjectiveScale(const TermSum &objective, bool isWhole, LinearProgram &program)
    : offset(objective.constant()) {
  TermSum varying;
  Interval sizes{HUGE_VAL, 0};
  for (const Term &term : objective.terms()) {
    if (term.factors.empty())
      continue;
    varying.add(term);
    sizes = {std::min(sizes.lower, std::abs(term.coefficient)),
             std::max(sizes.upper, std::abs(term.coefficient))};
  }
  if (const auto whole = isWhole ? divided(varying, false) : std::nullopt;
      whole && whole->unit < 2 * sizes.lower)
    step = whole->unit;
  unit = step > 0 ? step : sizes.upper > 0 ? std::ldexp(1.0, std::ilogb(sizes.lower)) : 1;
  if (sizes.upper > largestCost * unit)
    unit *= std::ldexp(2.0, std::ilogb(sizes.upper / (largestCost * unit)));

  doubt = dualTolerance + relativeError * sizes.upper / unit + 0x1p-50 * std::abs(offset) / unit;
  for (const Term &term : varying.terms()) {
    const uint32_t column = variableOf(term.factors[0]);
    const double cost = term.coefficient / unit;
    program.costs[column] = unit == step ? std::round(cost) : cost;
    if (std::abs(cost) < 10 * dualTolerance)
      doubt += std::abs(cost) * (program.bounds[column].upper - program.bounds[column].lower);
  }
}

double ObjectiveScale::allowedGap() const { return step > 0 ? step / unit / 2 : dualTolerance; }

double ObjectiveScale::safeBound(double solverBound) const {
  const double bound = (solverBound - doubt - relativeError * std::abs(solverBound)) * unit;
  // A solution's own value is off by the tolerance of its columns, and so may a bound be.
  constexpr double spare = 1e-3;
  return offset + (step > 0 ? std::ceil(bound / step - spare) * step : bound);
}

bool ObjectiveScale::closes(double bound, double objective) const {
  if (step > 0)
    return objective - bound < step / 2;
  const double size = std::min(std::abs(objective), std::abs(objective - offset));
  return objective - bound <= optimalityTolerance * std::max(size, unit);
}

} // namespace qopt
