#include "solvers/reduction/Rules.h"

#include <boost/pending/disjoint_sets.hpp>

#include <algorithm>
#include <map>

namespace qopt::reduction {
namespace {

/// Those of 12 bits. They are tried in a few milliseconds, and larger parts are left to the method.
constexpr double mostAssignments = 4096;

struct Component {
  std::vector<uint32_t> factors;
  double assignments = 1;
  TermSum cost;
  std::vector<const Constraint *> constraints;
};

/// Variables are connected by a term of the objective, or by a constraint.
std::map<size_t, Component> componentsOf(const Model &model) {
  boost::disjoint_sets_with_storage<> sets(model.variables.size());
  const auto rootOf = [&](uint32_t factor) { return sets.find_set(size_t{variableOf(factor)}); };
  const auto connect = [&](const Term &term, const Term &anchor) {
    for (const uint32_t factor : term.factors)
      sets.union_set(rootOf(factor), rootOf(anchor.factors[0]));
  };
  for (const Term &term : model.objective.terms())
    connect(term, term);
  for (const Constraint &constraint : model.constraints)
    for (const Term &term : constraint.difference.terms())
      connect(term, constraint.difference.terms().back());

  std::map<size_t, Component> components;
  for (uint32_t index = 0; const Variable &variable : model.variables) {
    const uint32_t factor = variableFactor(variable.kind, index++);
    Component &component = components[rootOf(factor)];
    component.factors.push_back(factor);
    component.assignments *=
        isTwoValued(variable) ? 2 : static_cast<double>(variable.upper - variable.lower + 1);
  }
  std::erase_if(components,
                [](const auto &entry) { return entry.second.assignments > mostAssignments; });
  const auto ownerOf = [&](const Term &term) {
    return term.factors.empty() ? components.end() : components.find(rootOf(term.factors[0]));
  };
  for (const Term &term : model.objective.terms())
    if (const auto owner = ownerOf(term); owner != components.end())
      owner->second.cost.add({term.factors, model.asMinimum(term.coefficient)});
  for (const Constraint &constraint : model.constraints)
    if (constraint.difference.degree() > 0)
      if (const auto owner = ownerOf(constraint.difference.terms().back());
          owner != components.end())
        owner->second.constraints.push_back(&constraint);
  return components;
}

} // namespace

std::optional<Findings> solveSmallComponents(const Model &model) {
  const std::vector<Interval> bounds = rangesOf(model.variables);
  std::vector<int64_t> values(bounds.size());
  Findings findings;
  for (const auto &entry : componentsOf(model)) {
    const Component &component = entry.second;
    std::optional<double> lowest;
    Findings best;
    forEachAssignment(component.factors, bounds, values, [&] {
      const double cost = evaluate(component.cost, values);
      if ((lowest && cost >= *lowest) ||
          !std::ranges::all_of(component.constraints,
                               [&](const Constraint *each) { return each->holds(values); }))
        return;
      lowest = cost;
      best.clear();
      for (const uint32_t factor : component.factors)
        best.push_back(fixed(Rule::Components, variableOf(factor),
                             static_cast<double>(values[variableOf(factor)])));
    });
    if (!lowest)
      return std::nullopt;
    std::ranges::move(best, std::back_inserter(findings));
  }
  return findings;
}

} // namespace qopt::reduction
