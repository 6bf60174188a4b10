#include "core/encoding/Presolve.h"
#include "solvers/reduction/Rules.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>

namespace qopt {
namespace reduction {
namespace {

/// Each sum that is put into a term doubles it, so longer terms take only constants.
constexpr size_t highestExpandedDegree = 8;

// Each of these is about a second of work, which a large model adds to in proportion.
constexpr size_t stepsOfPasses = 4'000'000;
constexpr size_t stepsOnGraphs = 100'000'000;
constexpr size_t arcsProbed = 60'000'000;
constexpr size_t termsProbed = 4'000'000;

/// By variable: a factor of the next model, or a polynomial in those.
using Images = std::vector<Replacement>;

TermSum rewritten(const TermSum &polynomial, const Images &images) {
  return substitute(polynomial, [&](uint32_t factor, unsigned power) -> Replacement {
    const Replacement &image = images[variableOf(factor)];
    const auto *base = std::get_if<TermSum>(&image);
    if (!base)
      return image;
    TermSum product = *base;
    while (--power > 0)
      product = multiplyPolynomials(product, *base);
    return product;
  });
}

void dropRepeats(std::vector<Constraint> &constraints) {
  const auto isBefore = [](const Constraint *a, const Constraint *b) {
    const auto kindOfRow = [](const Constraint *row) {
      return std::tie(row->relation, row->penalty, row->keeping);
    };
    if (kindOfRow(a) != kindOfRow(b))
      return kindOfRow(a) < kindOfRow(b);
    return std::ranges::lexicographical_compare(
        a->difference.terms(), b->difference.terms(), [](const Term &x, const Term &y) {
          return x.factors != y.factors ? x.factors < y.factors : x.coefficient < y.coefficient;
        });
  };
  std::vector<Constraint> distinct;
  distinct.reserve(constraints.size());
  std::set<const Constraint *, decltype(isBefore)> seen;
  for (Constraint &constraint : constraints) {
    Polling::poll();
    if (!seen.insert(&distinct.emplace_back(std::move(constraint))).second)
      distinct.pop_back();
  }
  constraints = std::move(distinct);
}

class Reducer {
public:
  Reducer(const Model &original, const ReductionOptions &options)
      : model(original), options(options), way{original} {
    model.substituted.clear();
    model.objective.removeZeros();
    for (Constraint &constraint : model.constraints)
      constraint.difference.removeZeros();
    way.kept.resize(model.variables.size());
    std::iota(way.kept.begin(), way.kept.end(), 0U);
  }

  /// Returns false if the model is infeasible.
  bool run() {
    Budget passes(stepsOfPasses + 30 * sizeOf(model), options);
    while (propagateBounds() && !passes.isSpent() && !options.isDue()) {
      passes.spend(sizeOf(model));
      if (!applyFirstRule())
        break;
    }
    // Small components go last, so that the counts say what the other rules could do.
    if (!isInfeasible && options.uses(Rule::Components) && !options.isDue()) {
      std::optional<Findings> solved = solveSmallComponents(model);
      isInfeasible = !solved;
      if (solved && apply(std::move(*solved)))
        propagateBounds();
    }
    dropRepeats(model.constraints);
    return !isInfeasible;
  }

  Model finish() && {
    model.reduction = std::make_shared<const Reduction>(std::move(way));
    return std::move(model);
  }

private:
  /// From the cheapest to the dearest. Returns whether any variable went.
  bool applyFirstRule() {
    const auto tries = [&](Rule rule, const std::function<Findings()> &find) {
      return options.uses(rule) && !options.isDue() && apply(find());
    };
    return apply(reduceIndependentSet(model, true, options, onGraphs)) ||
           apply(reduceIndependentSet(model, false, options, onGraphs)) ||
           tries(Rule::Dominated, [&] { return findDominated(model); }) ||
           tries(Rule::Equivalent, [&] { return findEquivalent(model); }) ||
           tries(Rule::RoofDuality, [&] { return findPersistent(model); }) ||
           tries(Rule::Probing, [&] { return probeConstraints(model, onConstraints); }) ||
           tries(Rule::Probing, [&] { return probeObjective(model, nextProbed, onObjective); });
  }

  /// Leaves no variable with one value, and no constraint that always holds. Returns whether the
  /// model may be feasible.
  bool propagateBounds() {
    for (bool goesOn = true; goesOn;) {
      std::vector<Interval> bounds = rangesOf(model.variables);
      const std::vector<Verdict> verdicts = presolve(model.constraints, bounds);
      isInfeasible = std::ranges::count(verdicts, Verdict::NeverHolds) > 0;
      if (isInfeasible)
        return false;
      std::vector<Constraint> open;
      for (size_t index = 0; index < verdicts.size(); ++index)
        if (verdicts[index] == Verdict::Open)
          open.push_back(std::move(model.constraints[index]));
      model.constraints = std::move(open);
      Findings findings;
      for (uint32_t index = 0; index < bounds.size(); ++index) {
        if (bounds[index].isPoint()) {
          findings.push_back(fixed(Rule::Bounds, index, bounds[index].lower));
        } else if (Variable &variable = model.variables[index];
                   variable.kind == VariableKind::Integer) {
          variable.lower = std::llround(bounds[index].lower);
          variable.upper = std::llround(bounds[index].upper);
        }
      }
      goesOn = apply(std::move(findings));
    }
    return true;
  }

  void dropCostlyExpansions(Findings &findings) const {
    std::vector<bool> isInLongTerm(model.variables.size());
    const auto note = [&](const TermSum &polynomial) {
      for (const Term &term : polynomial.terms())
        if (term.factors.size() > highestExpandedDegree)
          for (const uint32_t factor : term.factors)
            isInLongTerm[variableOf(factor)] = true;
    };
    note(model.objective);
    for (const Constraint &constraint : model.constraints)
      note(constraint.difference);
    std::erase_if(findings, [&](const Finding &finding) {
      return isInLongTerm[finding.variable] && finding.value.degree() > 0;
    });
  }

  void record(const Finding &finding) {
    const Interval range = rangeOf(model.variables[finding.variable]);
    const auto inOriginal = [&](uint32_t factor, unsigned) -> Replacement {
      return variableFactor(kindOf(factor), way.kept[variableOf(factor)]);
    };
    way.eliminations.push_back({finding.rule, way.kept[finding.variable],
                                substitute(finding.value, inOriginal), std::llround(range.lower),
                                std::llround(range.upper)});
  }

  /// Substitutes the findings, and numbers the other variables anew. Returns whether there are any.
  bool apply(Findings findings) {
    if (!findings.empty())
      dropCostlyExpansions(findings);
    if (findings.empty())
      return false;
    std::vector<bool> isGone(model.variables.size());
    for (const Finding &finding : findings) {
      record(finding);
      isGone[finding.variable] = true;
    }
    Images images(isGone.size());
    std::vector<Variable> variables;
    std::vector<uint32_t> kept;
    for (size_t index = 0; index < isGone.size(); ++index) {
      if (isGone[index])
        continue;
      images[index] = variableFactor(model.variables[index].kind, variables.size());
      variables.push_back(std::move(model.variables[index]));
      kept.push_back(way.kept[index]);
    }
    model.variables = std::move(variables);
    way.kept = std::move(kept);

    for (auto finding = findings.rbegin(); finding != findings.rend(); ++finding)
      images[finding->variable] = rewritten(finding->value, images);
    model.objective = rewritten(model.objective, images);
    for (const Finding &finding : findings)
      if (finding.valueInConstraints)
        images[finding.variable] = TermSum({{}, *finding.valueInConstraints});
    for (Constraint &constraint : model.constraints) {
      Polling::poll();
      constraint.difference = rewritten(constraint.difference, images);
    }
    return true;
  }

  Model model;
  const ReductionOptions &options;
  Reduction way;
  bool isInfeasible = false;
  uint32_t nextProbed = 0;
  Budget onGraphs{stepsOnGraphs + 100 * sizeOf(model), options};
  Budget onObjective{arcsProbed, options};
  Budget onConstraints{termsProbed, options};
};

} // namespace
} // namespace reduction

Model reduce(const Model &model, const ReductionOptions &options) {
  if (model.reduction)
    return model;
  if (reduction::Reducer reducer(model, options); reducer.run())
    return std::move(reducer).finish();
  return reduction::Reducer(model, options).finish();
}

std::vector<int64_t> Reduction::restore(std::span<const int64_t> reducedValues) const {
  std::vector<int64_t> values(original.variables.size());
  for (size_t index = 0; index < kept.size(); ++index)
    values[kept[index]] = reducedValues[index];
  complete(values);
  return values;
}

void Reduction::complete(std::span<int64_t> values) const {
  for (auto step = eliminations.rbegin(); step != eliminations.rend(); ++step)
    values[step->variable] =
        std::llround(std::clamp(evaluate(step->value, values), static_cast<double>(step->lower),
                                static_cast<double>(step->upper)));
}

std::vector<std::pair<std::string_view, size_t>> Reduction::countsByRule() const {
  std::vector<std::pair<std::string_view, size_t>> counts;
  for (const std::string_view name : reductionRuleNames)
    counts.emplace_back(name, 0);
  for (const Elimination &step : eliminations)
    ++counts[static_cast<size_t>(step.rule)].second;
  std::erase_if(counts, [](const auto &count) { return count.second == 0; });
  return counts;
}

} // namespace qopt
