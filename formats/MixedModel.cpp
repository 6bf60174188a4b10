#include "formats/MixedModel.h"

#include "core/Numbers.h"
#include "core/Pauli.h"
#include "core/Polling.h"
#include "core/encoding/IntegerBounds.h"
#include "core/encoding/Presolve.h"
#include "formats/Continuous.h"
#include "formats/VariableRange.h"

#include <algorithm>
#include <ranges>

namespace qopt {
namespace {

/// How many of the model's constraints hold each variable. The objective counts as two.
std::vector<size_t> usesOf(const Model &model, std::span<const Indicator> indicators,
                           size_t variables) {
  std::vector<size_t> uses(variables);
  const auto count = [&](const TermSum &sum, size_t weight) {
    Polling::poll();
    for (const uint32_t factor : supportOf(sum))
      uses[variableOf(factor)] += weight;
  };
  count(model.objective, 2);
  for (const Constraint &constraint : model.constraints)
    count(constraint.difference, 1);
  for (const Indicator &indicator : indicators)
    count(indicator.constraint.difference, 1);
  return uses;
}

uint32_t widestOf(const Term &term, std::span<const Interval> bounds) {
  return variableOf(std::ranges::max(
      term.factors, {}, [&](uint32_t factor) { return bounds[variableOf(factor)].magnitude(); }));
}

} // namespace

uint32_t MixedModel::append(Column column) {
  if (columns.size() == qubitLimit)
    in.failAt(column.origin, tooManyVariables());
  columns.push_back(column);
  return columns.size() - 1;
}

uint32_t MixedModel::positionOf(std::string_view name) {
  const auto [entry, isNew] = positions.try_emplace(name, columns.size());
  return isNew ? append({name, in.offsetOf(name)}) : entry->second;
}

uint32_t MixedModel::factorOf(std::string_view name) {
  const uint32_t position = positionOf(name);
  columns[position].isInTerm = true;
  return variableFactor(VariableKind::Integer, position);
}

uint32_t MixedModel::addColumn(std::string name, Column column) {
  if (has(name))
    name += "#" + std::to_string(columns.size());
  column.name = ownNames.emplace_back(std::move(name));
  column.isInTerm = true;
  positions.emplace(column.name, columns.size());
  return variableFactor(VariableKind::Integer, append(column));
}

bool MixedModel::setLimit(Constraint &row, Relation relation, double limit) const {
  if (relation != Relation::Equal && (relation == Relation::LessEqual ? limit : -limit) >= 1e30)
    return false;
  if (std::isinf(limit))
    in.failAt(row.origin, "this constraint has an infinite side that nothing can meet");
  row.relation = relation;
  row.difference.add({{}, -limit});
  row.difference.removeZeros();
  return true;
}

void MixedModel::addRow(Constraint row, Relation relation, double limit) {
  if (setLimit(row, relation, limit))
    model.constraints.push_back(std::move(row));
}

void MixedModel::addIndicator(Constraint row, Relation relation, double limit, Literal condition,
                              Implication implication) {
  if (!setLimit(row, relation, limit))
    row = {row.name, {}, Relation::LessEqual, {}, row.origin};
  if (implication != Implication::OnlyIf)
    indicators.push_back({row, {condition}});
  if (implication == Implication::If)
    return;
  // Where the condition is false, some side of the constraint is broken.
  std::optional<uint32_t> isAbove;
  if (row.relation == Relation::Equal)
    isAbove = addColumn(row.name + ".above", {.origin = row.origin, .isBinary = true});
  for (const int sign : sidesOf(row)) {
    Indicator &broken = indicators.emplace_back(Indicator{row, {condition.negated()}, true});
    broken.constraint.relation = sign > 0 ? Relation::GreaterEqual : Relation::LessEqual;
    if (isAbove)
      broken.conditions.push_back({*isAbove, sign > 0});
  }
}

MixedModel::Sos1 &MixedModel::addSos(std::string_view type, std::string_view name) {
  if (!equalsIgnoringCase(type, "s1"))
    refuse(in.offsetOf(type), "SOS sets of the type " + quote(type));
  return sets.emplace_back(
      Sos1{name.empty() ? "sos" + std::to_string(sets.size() + 1) : std::string(name),
           in.offsetOf(type)});
}

void MixedModel::refuse(size_t offset, std::string_view what) const {
  in.failAt(offset, "qopt does not read " + std::string(what),
            "state them with binary variables and linear, quadratic or indicator constraints");
}

void MixedModel::refuseSemiContinuous(size_t offset) const {
  refuse(offset, "semi-continuous, semi-integer or partial integer variables");
}

void MixedModel::refuseSeveralObjectives(size_t offset) const {
  in.failAt(offset, "qopt does not read several objectives", "add them up, each times its weight");
}

void MixedModel::warnOfScenarios(size_t offset) const {
  in.warnAt(offset, "ignored the scenarios, and read the base model",
            "write each scenario as a model of its own to solve it");
}

void MixedModel::warnOfCuts(const Occurrences &cuts) const {
  if (cuts.count > 0)
    in.warnAt(cuts.firstOffset,
              "ignored " + countOf(cuts.count, "user cut") + ", as solvers are free to do",
              "a cut that the constraints do not imply belongs among them");
}

void MixedModel::fail(const Column &column, const std::string &message, std::string help) const {
  in.failAt(column.origin, "the variable " + quote(column.name) + " " + message, std::move(help));
}

/// A misspelt declaration or bound makes a variable of its own, which is used nowhere.
void MixedModel::warnOfMisspelling(std::span<const Interval> bounds, const Values &values) const {
  constexpr size_t mostUnused = 10;
  std::vector<std::string> unused;
  for (const Column &column : columns)
    if (!column.isInTerm && unused.size() < mostUnused)
      unused.emplace_back(column.name);
  for (size_t variable = 0; variable < columns.size() && !unused.empty(); ++variable) {
    Polling::poll();
    const Column &column = columns[variable];
    if (values[variable] || !column.isInTerm ||
        (column.isInteger && std::isfinite(bounds[variable].magnitude())))
      continue;
    for (const std::string &name : unused) {
      const bool differsInCase = lowered(name) == lowered(column.name);
      if (differsInCase || !suggestName(column.name, {&name, 1}).empty())
        return in.warnAt(column.origin,
                         "the variable " + quote(column.name) + " is " +
                             (column.isInteger ? "unbounded" : "continuous") + ", and " +
                             quote(name) + " is declared but not used",
                         differsInCase ? "names are case-sensitive"
                                       : "is one of the two misspelt?");
    }
  }
  for (size_t variable = 0; variable < columns.size(); ++variable)
    if (const Column &column = columns[variable];
        !column.isInTerm && !column.isInteger && !values[variable])
      return in.warnAt(column.origin,
                       "the variable " + quote(column.name) + " has bounds, but is not used",
                       "is its name misspelt?");
}

Interval MixedModel::rangeOfColumn(const Column &column) const {
  Interval range = column.bounds;
  if (column.isBinary)
    range = {std::max(range.lower, 0.0), std::min(range.upper, 1.0)};
  if (column.isInteger || column.isBinary)
    range = {std::ceil(range.lower - 1e-9), std::floor(range.upper + 1e-9)};
  if (range.lower > range.upper || (range.isPoint() && std::isinf(range.lower)))
    fail(column,
         "has no value from " + formatReal(column.bounds.lower) + " to " +
             formatReal(column.bounds.upper),
         "a lower bound is 0 unless the file gives one");
  return range;
}

bool MixedModel::isZeroOrOne(uint32_t factor) const {
  const Column &column = columns[variableOf(factor)];
  const Interval range = rangeOfColumn(column);
  return (column.isInteger || column.isBinary) && range.lower >= 0 && range.upper <= 1;
}

/// A member that is not binary gets a binary, without which it must be 0.
void MixedModel::stateSets() {
  for (Sos1 &set : sets) {
    std::ranges::sort(set.members);
    set.members.erase(std::ranges::unique(set.members).begin(), set.members.end());
    Constraint atMostOne{.name = set.name, .origin = set.origin};
    for (const uint32_t member : set.members) {
      Polling::poll();
      uint32_t isChosen = member;
      if (!isZeroOrOne(member)) {
        isChosen = addColumn(set.name + "." + std::string(columns[variableOf(member)].name),
                             {.origin = set.origin, .isBinary = true});
        indicators.push_back({{set.name, TermSum({{member}, 1}), Relation::Equal, {}, set.origin},
                              {{isChosen, false}}});
      }
      atMostOne.difference.add({{isChosen}, 1});
    }
    addRow(std::move(atMostOne), Relation::LessEqual, 1);
  }
}

std::vector<Interval> MixedModel::declaredBounds() {
  std::vector<Interval> bounds;
  Occurrences wideBinaries;
  for (Column &column : columns) {
    bounds.push_back(rangeOfColumn(column));
    if (column.isBinary && ((column.bounds.lower <= -1 && std::isfinite(column.bounds.lower)) ||
                            (column.bounds.upper >= 2 && std::isfinite(column.bounds.upper))))
      wideBinaries.note(column.origin);
    column.isInteger |= column.isBinary;
    if (column.name == constantName && bounds.back().isPoint())
      column.isInteger = false;
  }
  if (wideBinaries.count > 0)
    in.warnAt(wideBinaries.firstOffset,
              "kept " + countOf(wideBinaries.count, "binary variable") +
                  " with wider bounds within 0 and 1",
              "HiGHS takes such a variable for a general integer; declare it so if it is one");
  return bounds;
}

MixedModel::Values MixedModel::removeContinuous(std::vector<Interval> &bounds) {
  const std::vector<size_t> uses = std::ranges::all_of(columns, &Column::isInteger)
                                       ? std::vector<size_t>()
                                       : usesOf(model, indicators, columns.size());
  std::vector<bool> isContinuous;
  Occurrences ranges;
  for (size_t variable = 0; variable < columns.size(); ++variable) {
    const Column &column = columns[variable];
    Interval &range = bounds[variable];
    isContinuous.push_back(!column.isInteger);
    if (column.isInteger || range.isPoint())
      continue;
    if (uses[variable] == 0 && column.isInTerm)
      range.lower = range.upper = std::clamp(0.0, range.lower, range.upper);
    else if (uses[variable] == 1 && (std::isfinite(range.lower) || std::isfinite(range.upper)))
      ranges.note(column.origin);
  }
  Values values = substituteContinuous(model, indicators, bounds, isContinuous);
  for (size_t variable = 0; variable < columns.size(); ++variable) {
    if (values[variable])
      bounds[variable] = {};
    else if (isContinuous[variable])
      ranges = {};
  }
  // Gurobi and DOcplex write a constraint with two sides in this way.
  if (ranges.count > 0)
    in.warnAt(ranges.firstOffset, "substituted " + countOf(ranges.count, "continuous variable") +
                                      " that only one equality holds, which becomes a range");
  return values;
}

void MixedModel::closeBounds(std::vector<Interval> &bounds, bool hasContinuous) const {
  constexpr auto largest = static_cast<double>(Variable::largestBound);
  std::vector<Interval> narrowed = bounds;
  for (size_t variable = 0; variable < bounds.size(); ++variable) {
    if (!columns[variable].isInteger)
      continue;
    auto &[lower, upper] = narrowed[variable];
    if (lower > largest || upper < -largest)
      fail(columns[variable], "has no value within 2^52 of 0", "shift or rescale it");
    lower = lower < -largest ? -HUGE_VAL : lower;
    upper = upper > largest ? HUGE_VAL : upper;
  }
  if (!hasContinuous)
    boundIntegers(model, indicators, narrowed);

  Occurrences limited;
  const auto limit = static_cast<double>(options.integerBound.value_or(0));
  for (size_t variable = 0; variable < bounds.size(); ++variable) {
    if (!columns[variable].isInteger || bounds[variable].magnitude() <= largest)
      continue;
    auto &[lower, upper] = bounds[variable] = narrowed[variable];
    if (bounds[variable].magnitude() <= largest || !options.integerBound)
      continue;
    if (lower > limit || upper < -limit)
      fail(columns[variable],
           "must be " +
               (lower > limit ? "at least " + formatReal(lower) : "at most " + formatReal(upper)),
           "raise --integer-bound");
    bounds[variable] = {std::max(lower, -limit), std::min(upper, limit)};
    limited.note(columns[variable].origin);
  }
  if (limited.count > 0)
    in.warnAt(limited.firstOffset,
              "kept " + countOf(limited.count, "unbounded integer") + " within " +
                  formatReal(limit) + " of 0, so the optimum may lie beyond",
              "see whether a larger --integer-bound gives a better result");
}

void MixedModel::declareVariables(std::span<const Interval> bounds, const Values &values) {
  std::vector<uint32_t> factors(columns.size());
  for (size_t variable = 0; variable < columns.size(); ++variable) {
    Polling::poll();
    if (values[variable])
      continue;
    const Column &column = columns[variable];
    const auto [lower, upper] = bounds[variable];
    Variable declared{.name = std::string(column.name), .origin = column.origin};
    declared.kind = !column.isInteger          ? VariableKind::Continuous
                    : lower == 0 && upper == 1 ? VariableKind::Binary
                                               : VariableKind::Integer;
    setRange(declared, bounds[variable]);
    factors[variable] = model.addVariable(std::move(declared));
  }
  const std::function<Replacement(uint32_t, unsigned)> rename = [&](uint32_t factor, unsigned) {
    Polling::poll();
    return factors[variableOf(factor)];
  };
  model.objective = substitute(model.objective, rename);
  for (Constraint &constraint : model.constraints)
    constraint.difference = substitute(constraint.difference, rename);
  for (Indicator &indicator : indicators) {
    indicator.constraint.difference = substitute(indicator.constraint.difference, rename);
    for (Literal &condition : indicator.conditions)
      condition.factor = factors[variableOf(condition.factor)];
  }
  for (size_t variable = 0; variable < columns.size(); ++variable)
    if (const auto &value = values[variable]; value && columns[variable].name != constantName)
      model.substituted.push_back(
          {std::string(columns[variable].name), substitute(*value, rename)});
}

void MixedModel::stateIndicators() {
  std::vector<Interval> bounds = rangesOf(model.variables);
  if (!indicators.empty() && !model.isDiscrete())
    presolve(model.constraints, bounds);
  for (const Indicator &indicator : indicators) {
    Polling::poll();
    const Constraint &row = indicator.constraint;
    for (const Term &term : row.difference.terms())
      for (const int sign : sidesOf(row))
        if (const Interval range = rangeOf(term, bounds);
            std::isinf(sign > 0 ? range.upper : range.lower))
          in.failAt(row.origin,
                    "this needs a big-M constraint, but nothing bounds " +
                        quote(model.variables[widestOf(term, bounds)].name),
                    "give it finite bounds, or for an integer give --integer-bound N");
    indicator.addBigM(bounds, model.constraints);
  }
}

Model MixedModel::finish() {
  // What may be substituted or bounded depends on the sense, which the caller overrides afterwards.
  const Sense ownSense = std::exchange(model.sense, options.sense.value_or(model.sense));
  model.objective.removeZeros();
  stateSets();
  for (const Indicator &indicator : indicators)
    if (const uint32_t condition = indicator.conditions[0].factor; !isZeroOrOne(condition))
      in.failAt(indicator.constraint.origin,
                "the indicator variable " + quote(columns[variableOf(condition)].name) +
                    " is not binary",
                "declare it binary");
  std::vector<Interval> bounds = declaredBounds();
  const Values values = removeContinuous(bounds);
  std::erase_if(model.constraints,
                [](const Constraint &constraint) { return constraint.difference.terms().empty(); });
  const auto isContinuous = [&](size_t variable) {
    return !columns[variable].isInteger && !values[variable];
  };
  for (Indicator &indicator : indicators) {
    Polling::poll();
    if (indicator.isStrict &&
        std::ranges::any_of(supportOf(indicator.constraint.difference), isContinuous, variableOf))
      in.failAt(indicator.constraint.origin,
                "this constraint cannot be negated, since it holds a continuous variable",
                "state each direction with '->', and leave a gap between their limits");
    if (!indicator.removeStrictness())
      in.failAt(indicator.constraint.origin,
                "this constraint cannot be negated: its coefficients have no common unit",
                "round them to a few decimals");
  }
  closeBounds(bounds,
              std::ranges::any_of(std::views::iota(size_t{0}, columns.size()), isContinuous));
  warnOfMisspelling(bounds, values);
  declareVariables(bounds, values);
  stateIndicators();
  model.sense = ownSense;
  return std::move(model);
}

} // namespace qopt
