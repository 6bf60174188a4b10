#include "core/encoding/Presolve.h"
#include "solvers/reduction/ConflictGraph.h"
#include "solvers/reduction/Rules.h"

#include <algorithm>

// Roof duality, and probing: what follows from both values of a variable holds in any case.

namespace qopt::reduction {
namespace {

std::vector<bool> constrainedVariables(const Model &model) {
  std::vector<bool> isConstrained(model.variables.size());
  for (const Constraint &constraint : model.constraints)
    for (const Term &term : constraint.difference.terms())
      for (const uint32_t factor : term.factors)
        isConstrained[variableOf(factor)] = true;
  return isConstrained;
}

/// Nothing if roof duality could assign no variable.
std::optional<QuadraticCost> quadraticCostOf(const Model &model) {
  QuadraticCost cost{std::vector<double>(model.variables.size()), {}, constrainedVariables(model)};
  for (size_t variable = 0; variable < model.variables.size(); ++variable)
    if (!isTwoValued(model.variables[variable]))
      cost.isShared[variable] = true;
  const TermSum part = quadraticPart(model.objective, model, true,
                                     [&](uint32_t variable) { cost.isShared[variable] = true; });
  if (std::ranges::count(cost.isShared, false) == 0)
    return std::nullopt;
  for (const auto &[factors, coefficient] : part.terms()) {
    if (factors.size() == 1)
      cost.linear[variableOf(factors[0])] = model.asMinimum(coefficient);
    else if (factors.size() == 2)
      cost.couplings.push_back(
          {variableOf(factors[0]), variableOf(factors[1]), model.asMinimum(coefficient)});
  }
  return cost;
}

/// Each probe may choose among equal optima, so those of two variables cannot be combined.
Findings probe(const Model &model, const QuadraticCost &cost, bool isHighOne, uint32_t &next,
               Budget &budget) {
  ImplicationNetwork network(cost);
  const auto assuming = [&](uint32_t variable, bool high) {
    auto values = network.persistencies({{variable, high == isHighOne}});
    budget.spend(network.lastSteps());
    return values;
  };
  const size_t count = model.variables.size();
  Findings findings;
  for (size_t tried = 0; tried < count && findings.empty() && !budget.isSpent(); ++tried) {
    const uint32_t probed = next % count;
    next = probed + 1;
    if (!isTwoValued(model.variables[probed]))
      continue;
    const auto ifLow = assuming(probed, false);
    const auto ifHigh = assuming(probed, true);
    for (uint32_t variable = 0; variable < count; ++variable) {
      const std::optional<bool> low = ifLow[variable];
      const std::optional<bool> high = ifHigh[variable];
      if (variable == probed || !low || !high)
        continue;
      const bool startsHigh = *low == isHighOne;
      findings.push_back(
          low == high ? fixed(Rule::Probing, variable, endOf(model.variables[variable], startsHigh))
                      : tied(Rule::Probing, model, variable, probed, startsHigh));
    }
  }
  return findings;
}

/// The bounds that the constraints leave with a variable at one end, unless they rule that out.
std::optional<std::vector<Interval>> implied(const Model &model, uint32_t variable, bool high) {
  std::vector<Interval> bounds = rangesOf(model.variables);
  const double value = endOf(model.variables[variable], high);
  bounds[variable] = {value, value};
  if (std::ranges::count(presolve(model.constraints, bounds, 0), Verdict::NeverHolds) > 0)
    return std::nullopt;
  return bounds;
}

} // namespace

Findings findPersistent(const Model &model) {
  const std::optional<QuadraticCost> cost = quadraticCostOf(model);
  if (!cost)
    return {};
  const std::vector<std::optional<bool>> values = ImplicationNetwork(*cost).persistencies();
  Findings findings;
  for (uint32_t variable = 0; variable < values.size(); ++variable)
    if (const std::optional<bool> value = values[variable])
      findings.push_back(
          fixed(Rule::RoofDuality, variable, endOf(model.variables[variable], *value)));
  return findings;
}

Findings probeObjective(const Model &model, uint32_t &next, Budget &budget) {
  if (budget.isSpent())
    return {};
  if (const std::optional<QuadraticCost> cost = quadraticCostOf(model))
    if (Findings findings = probe(model, *cost, true, next, budget); !findings.empty())
      return findings;
  for (const bool isHighIn : {true, false}) {
    if (budget.isSpent() || model.constraints.empty())
      break;
    const ConflictGraph graph(model, isHighIn);
    if (graph.hasConstraints && std::ranges::count(graph.isPlain, true) > 0)
      if (Findings findings = probe(model, graph.asCost(), isHighIn, next, budget);
          !findings.empty())
        return findings;
  }
  return {};
}

Findings probeConstraints(const Model &model, Budget &budget) {
  if (budget.isSpent() || !hasOpposedConstraints(model))
    return {};
  const size_t size = sizeOf(model);
  const std::vector<bool> isConstrained = constrainedVariables(model);
  std::vector<bool> isGone(model.variables.size());
  Findings findings;
  const auto add = [&](Finding finding) {
    isGone[finding.variable] = true;
    findings.push_back(std::move(finding));
  };
  for (uint32_t probed = 0; probed < isGone.size() && !budget.isSpent(); ++probed) {
    if (isGone[probed] || !isConstrained[probed] || !isTwoValued(model.variables[probed]))
      continue;
    budget.spend(2 * size);
    const auto ifLow = implied(model, probed, false);
    const auto ifHigh = implied(model, probed, true);
    if (!ifLow || !ifHigh) {
      add(fixed(Rule::Probing, probed, endOf(model.variables[probed], !ifLow)));
      continue;
    }
    for (uint32_t variable = 0; variable < isGone.size(); ++variable) {
      const Interval low = (*ifLow)[variable];
      const Interval high = (*ifHigh)[variable];
      if (variable == probed || isGone[variable] || !low.isPoint() || !high.isPoint())
        continue;
      if (low.lower == high.lower)
        add(fixed(Rule::Probing, variable, low.lower));
      else if (isTwoValued(model.variables[variable]))
        add(tied(Rule::Probing, model, variable, probed, low.lower > high.lower));
    }
  }
  return findings;
}

} // namespace qopt::reduction
