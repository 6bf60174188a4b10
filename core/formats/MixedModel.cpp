#include "core/formats/MixedModel.h"

#include "core/Numbers.h"
#include "core/Pauli.h"
#include "core/encoding/Presolve.h"

#include <algorithm>

namespace qopt {

uint32_t MixedModel::factorOf(std::string_view name) {
  const auto [entry, isNew] = positions.try_emplace(name, columns.size());
  if (isNew)
    columns.push_back({name});
  if (columns.size() > qubitLimit)
    in.failAt(in.offsetOf(name), tooManyVariables());
  return variableFactor(VariableKind::Integer, entry->second);
}

void MixedModel::fail(const Column &column, const std::string &message, std::string help) const {
  // A misspelt declaration makes a variable of its own, which is used nowhere.
  std::vector<bool> isUsed(columns.size());
  for (const uint32_t factor : supportOf(model.objective))
    isUsed[variableOf(factor)] = true;
  for (const Constraint &constraint : model.constraints)
    for (const uint32_t factor : supportOf(constraint.difference))
      isUsed[variableOf(factor)] = true;
  for (size_t index = 0; index < columns.size(); ++index)
    if (const std::string other(columns[index].name);
        !isUsed[index] && other != column.name && !suggestName(column.name, {&other, 1}).empty())
      help = quote(other) + " is declared but not used; is one of the two misspelt?";
  for (const Column &other : columns)
    if (other.name != column.name && lowered(other.name) == lowered(column.name))
      help = "names are case-sensitive, and " + quote(other.name) + " is another variable";
  in.failAt(in.offsetOf(column.name), "the variable " + quote(column.name) + " " + message,
            std::move(help));
}

/// For a variable that stands alone in one constraint: what it equals at any optimum. `cost` is its
/// coefficient in the objective as a minimum. Its bounds take the place of the constraint.
std::optional<TermSum> MixedModel::carriedValue(uint32_t variable, Constraint &definition,
                                                double cost, std::span<const Interval> bounds) {
  TermSum value;
  double own = 0;
  for (const Term &term : definition.difference.terms()) {
    if (term.factors.size() == 1 && variableOf(term.factors[0]) == variable)
      own = term.coefficient;
    else
      value.add(term);
  }
  value.divide(-own);
  const Interval allowed = columns[variable].bounds;
  const Interval range = rangeOf(value, bounds);
  if (definition.relation != Relation::Equal) {
    // The objective must press it against the constraint, and no bound may stop it first.
    const bool isFloor = (definition.relation == Relation::GreaterEqual) == (own > 0);
    if (isFloor ? cost <= 0 || range.lower < allowed.lower
                : cost >= 0 || range.upper > allowed.upper)
      return std::nullopt;
  }
  const Constraint replaced = definition;
  definition.difference = {}; // Adding constraints below may move it.
  for (const bool isLower : {true, false}) {
    if (isLower ? range.lower >= allowed.lower : range.upper <= allowed.upper)
      continue;
    Constraint &bound = model.constraints.emplace_back(replaced);
    bound.relation = isLower ? Relation::GreaterEqual : Relation::LessEqual;
    bound.difference = value;
    bound.difference.add({{}, isLower ? -allowed.lower : -allowed.upper});
  }
  return value;
}

std::vector<std::optional<TermSum>>
MixedModel::substituteContinuous(std::span<const Interval> bounds) {
  struct Uses {
    double cost = 0;
    size_t count = 0; ///< In constraints.
    size_t constraint = 0;
    bool isPlain = true; ///< In no product, and beside no other free continuous variable.
  };
  std::vector<Uses> uses(columns.size());
  const auto isFree = [&](uint32_t factor) {
    return !columns[variableOf(factor)].isInteger && !bounds[variableOf(factor)].isPoint();
  };
  for (size_t row = 0; row <= model.constraints.size(); ++row) {
    const bool isObjective = row == model.constraints.size();
    std::vector<Uses *> met;
    for (const Term &term :
         (isObjective ? model.objective : model.constraints[row].difference).terms()) {
      for (const uint32_t factor : term.factors) {
        if (!isFree(factor))
          continue;
        Uses &use = *met.emplace_back(&uses[variableOf(factor)]);
        use.isPlain &= term.factors.size() == 1;
        use.cost = isObjective ? model.asMinimum(term.coefficient) : 0;
        use.count += !isObjective;
        use.constraint = isObjective ? use.constraint : row;
      }
    }
    for (Uses *use : met)
      use->isPlain &= isObjective || met.size() == 1;
  }

  std::vector<std::optional<TermSum>> values(columns.size());
  Occurrences ranges;
  for (uint32_t variable = 0; variable < columns.size(); ++variable) {
    if (columns[variable].isInteger)
      continue;
    const Uses &use = uses[variable];
    if (bounds[variable].isPoint()) {
      values[variable] = TermSum({{}, bounds[variable].lower});
    } else if (use.count == 1 && use.isPlain) {
      values[variable] =
          carriedValue(variable, model.constraints[use.constraint], use.cost, bounds);
      if (values[variable] && use.cost == 0)
        ranges.note(in.offsetOf(columns[variable].name));
    }
    if (!values[variable])
      fail(columns[variable], "is continuous, and qopt optimises over discrete variables",
           "declare it binary or general, or fix it; only a variable that merely carries the "
           "objective is substituted");
  }
  // Gurobi and DOcplex write a constraint with two sides in this way.
  if (ranges.count > 0)
    in.warnAt(ranges.firstOffset, "substituted " + countOf(ranges.count, "continuous variable") +
                                      " that only one equality holds, which becomes a range");
  return values;
}

Model MixedModel::finish() {
  model.objective.removeZeros();
  for (Constraint &constraint : model.constraints)
    constraint.difference.removeZeros();
  std::vector<Interval> bounds;
  for (Column &column : columns) {
    Interval range = column.bounds;
    if (column.isBinary)
      range = {std::max(range.lower, 0.0), std::min(range.upper, 1.0)};
    column.isInteger |= column.isBinary;
    if (column.isInteger)
      range = {std::ceil(range.lower - 1e-9), std::floor(range.upper + 1e-9)};
    if (range.lower > range.upper || (range.isPoint() && std::isinf(range.lower)))
      fail(column,
           "has no value from " + formatReal(column.bounds.lower) + " to " +
               formatReal(column.bounds.upper),
           "a lower bound is 0 unless the file gives one");
    bounds.push_back(range);
  }
  const std::vector<std::optional<TermSum>> values = substituteContinuous(bounds);

  const auto isOpen = [](Interval range) { return range.magnitude() > Variable::largestBound; };
  if (std::ranges::any_of(bounds, isOpen)) {
    std::vector<Interval> narrowed = bounds;
    presolve(model.constraints, narrowed);
    for (size_t variable = 0; variable < bounds.size(); ++variable)
      bounds[variable] = isOpen(bounds[variable]) ? narrowed[variable] : bounds[variable];
  }
  std::vector<uint32_t> factors(columns.size());
  for (size_t variable = 0; variable < columns.size(); ++variable) {
    const auto [lower, upper] = bounds[variable];
    if (values[variable])
      continue;
    if (isOpen(bounds[variable]))
      fail(columns[variable],
           std::string("is unbounded ") + (upper > -lower ? "above" : "below") +
               ", and the constraints do not bound it",
           "give it finite bounds, within 2^52 of 0");
    factors[variable] =
        model.addVariable({std::string(columns[variable].name),
                           lower == 0 && upper == 1 ? VariableKind::Binary : VariableKind::Integer,
                           std::llround(lower), std::llround(upper)});
  }

  const std::function<Replacement(uint32_t, unsigned)> replace =
      [&](uint32_t factor, unsigned power) -> Replacement {
    const std::optional<TermSum> &value = values[variableOf(factor)];
    if (!value)
      return factors[variableOf(factor)];
    return power == 1 ? substitute(*value, replace)
                      : TermSum({{}, std::pow(value->constant(), power)});
  };
  model.objective = substitute(model.objective, replace);
  std::erase_if(model.constraints,
                [](const Constraint &constraint) { return constraint.difference.terms().empty(); });
  for (Constraint &constraint : model.constraints)
    constraint.difference = substitute(constraint.difference, replace);
  for (size_t variable = 0; variable < columns.size(); ++variable)
    if (const auto &value = values[variable])
      model.substituted.push_back(
          {std::string(columns[variable].name), substitute(*value, replace)});
  return std::move(model);
}

} // namespace qopt
