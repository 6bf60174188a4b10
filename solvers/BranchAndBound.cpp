#include "core/encoding/Presolve.h"
#include "solvers/Exact.h"

#include <algorithm>
#include <cmath>

namespace qopt {
namespace {

/// The least improvement on these values that is more than rounding.
double stepOf(const TermSum &objective, std::span<const int64_t> values) {
  bool isWhole = true;
  double magnitude = 0;
  for (const Term &term : objective.terms()) {
    isWhole &= term.coefficient == std::round(term.coefficient);
    magnitude += std::max(std::abs(evaluate(term, values)), std::abs(term.coefficient));
  }
  return isWhole ? 1 : 0x1p-44 * magnitude;
}

/// The open variable with the fewest values.
std::optional<size_t> variableToSplit(std::span<const Interval> bounds) {
  const auto found = std::ranges::min_element(bounds, {}, [](Interval range) {
    return range.isPoint() ? HUGE_VAL : range.upper - range.lower;
  });
  return found == bounds.end() || found->isPoint() ? std::nullopt
                                                   : std::optional(found - bounds.begin());
}

} // namespace

std::optional<std::vector<int64_t>> branchAndBound(const Model &model, SearchContext context,
                                                   std::optional<double> target) {
  model.requireDiscrete();
  if (model.variables.size() > mostBranchedVariables)
    throw Error("branch and bound takes at most " + countOf(mostBranchedVariables, "variable"),
                "use anneal or tabu");
  TermSum cost;
  cost.add(model.objective, model.asMinimum(1));
  cost.add({{}, -cost.constant()});
  std::vector<std::vector<Interval>> open{rangesOf(model.variables)};

  // Once there is a solution, a further constraint asks for a better one.
  std::vector<Constraint> constraints = model.constraints;
  constraints.push_back({.relation = Relation::LessEqual});
  std::optional<std::vector<int64_t>> best;
  while (!open.empty() && !context.isDue()) {
    std::vector<Interval> bounds = std::move(open.back());
    open.pop_back();
    if (std::ranges::count(presolve(constraints, bounds), Verdict::NeverHolds) > 0)
      continue;
    if (const auto variable = variableToSplit(bounds)) {
      const auto [lower, upper] = bounds[*variable];
      const bool isSpin = model.variables[*variable].kind == VariableKind::Spin;
      const double middle = isSpin ? lower : std::floor((lower + upper) / 2);
      std::vector<Interval> other = bounds;
      bounds[*variable].upper = middle;
      other[*variable].lower = isSpin ? upper : middle + 1;
      if (rangeOf(cost, other).lower < rangeOf(cost, bounds).lower)
        std::swap(bounds, other);
      open.push_back(std::move(other));
      open.push_back(std::move(bounds));
      continue;
    }
    std::vector<int64_t> values(bounds.size());
    std::ranges::transform(bounds, values.begin(),
                           [](Interval range) { return std::llround(range.lower); });
    if (std::ranges::all_of(constraints,
                            [&](const Constraint &row) { return row.holds(values); }) &&
        (!best || evaluate(cost, values) < evaluate(cost, *best))) {
      if (target && model.asMinimum(evaluate(model.objective, values) - *target) <= 0)
        return values;
      constraints.back().difference = cost;
      constraints.back().difference.add({{}, stepOf(cost, values) - evaluate(cost, values)});
      best = std::move(values);
    }
  }
  return best;
}

} // namespace qopt
