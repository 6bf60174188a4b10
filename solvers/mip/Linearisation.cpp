#include "solvers/mip/Linearisation.h"

#include "core/Polling.h"
#include "core/encoding/Indicator.h"
#include "core/encoding/Presolve.h"

#include <algorithm>
#include <cmath>

namespace qopt {
namespace {

/// A square that is minimised gets one secant for each value of its integer, up to this many.
constexpr double mostSecants = 1024;
/// Each factor that is not two-valued adds a level of recursion, and of big-M rows.
constexpr long mostWideFactors = 64;

TermSum columnSum(std::initializer_list<std::pair<uint32_t, double>> entries, double constant = 0) {
  TermSum sum({{}, constant});
  for (const auto &[column, coefficient] : entries)
    sum.add({{columnFactor(column)}, coefficient});
  return sum;
}

/// The factors of one kind, and the others.
std::pair<Factors, Factors> split(const Factors &factors, VariableKind kind) {
  std::pair<Factors, Factors> parts;
  for (const uint32_t factor : factors)
    (kindOf(factor) == kind ? parts.first : parts.second).push_back(factor);
  return parts;
}

} // namespace

Linearisation::Linearisation(const Model &model, size_t nonzeroLimit)
    : model(model), nonzeroLimit(std::min<size_t>(nonzeroLimit, INT32_MAX / 2)) {
  bounds = rangesOf(model.variables);
  presolve(model.constraints, bounds, 0);
  for (size_t index = 0; const auto [lower, upper] : bounds) {
    const VariableKind kind = model.variables[index++].kind;
    program.addColumn(kind == VariableKind::Spin ? Interval{(1 - upper) / 2, (1 - lower) / 2}
                                                 : Interval{lower, upper},
                      kind != VariableKind::Continuous);
  }

  const int sign = model.sense == Sense::Maximize ? -1 : 1;
  objective = linear(model.objective, {&sign, 1}, model.objectiveOrigin);
  objective.scale(sign);
  for (const Constraint &constraint : model.constraints) {
    program.addConstraint(linear(constraint.difference, sidesOf(constraint), constraint.origin),
                          constraint.relation);
    checkSize();
  }
  for (size_t column = bounds.size(); const Definition &definition : definitions) {
    addRows(column++, definition);
    checkSize();
  }
}

std::vector<double> Linearisation::valuesOf(std::span<const double> columns) const {
  std::vector<double> values;
  for (size_t index = 0; const Variable &variable : model.variables) {
    double value = columns[index++];
    if (variable.kind != VariableKind::Continuous)
      value = variable.kind == VariableKind::Spin ? 1 - 2 * std::round(value) : std::round(value);
    const auto [lower, upper] = rangeOf(variable);
    values.push_back(std::clamp(value, lower, upper) + 0.0); // No -0.
  }
  return values;
}

std::vector<double> Linearisation::columnsOf(std::span<const double> values) const {
  std::vector<double> columns(values.begin(), values.end());
  for (size_t index = 0; index < values.size(); ++index)
    if (model.variables[index].kind == VariableKind::Spin)
      columns[index] = (1 - values[index]) / 2;
  const auto valueOf = [&](const Definition &definition) -> double {
    const Factors &operands = definition.operands;
    switch (definition.kind) {
    case Definition::Kind::And:
      return std::ranges::all_of(operands, [&](uint32_t column) { return columns[column] == 1; });
    case Definition::Kind::Xor:
      return columns[operands[0]] != columns[operands[1]];
    case Definition::Kind::Gated:
      return columns[operands[0]] * evaluate(definition.sum, columns);
    case Definition::Kind::Sum:
      return evaluate(definition.sum, columns);
    case Definition::Kind::Digit:
      return static_cast<double>(
          std::llround(columns[operands[0]] - bounds[operands[0]].lower) >> definition.place & 1);
    case Definition::Kind::Square:
      return columns[operands[0]] * columns[operands[0]];
    }
    return 0;
  };
  for (const Definition &definition : definitions)
    columns.push_back(valueOf(definition));
  return columns;
}

/// For each of the `signs`, the model wants that multiple of the polynomial to be low.
TermSum Linearisation::linear(const TermSum &polynomial, std::span<const int> signs,
                              uint64_t origin) {
  TermSum sum;
  for (const Term &term : polynomial.terms()) {
    Polling::poll();
    Term open{{}, term.coefficient};
    for (const uint32_t factor : term.factors) {
      if (const Interval range = bounds[variableOf(factor)]; range.isPoint())
        open.coefficient *= range.lower;
      else
        open.factors.push_back(factor);
    }
    const auto &[factors, coefficient] = open;
    if (factors.empty() || coefficient == 0) {
      sum.add({{}, coefficient});
      continue;
    }
    checkProduct(factors, origin);
    const uint32_t first = variableOf(factors[0]);
    const bool isMinimisedSquare = factors.size() == 2 && factors[0] == factors[1] &&
                                   signs.size() == 1 && signs[0] * coefficient > 0;
    if (isMinimisedSquare && bounds[first].upper - bounds[first].lower <= mostSecants) {
      const auto [square, isNew] = squares.try_emplace(first);
      if (isNew)
        square->second =
            define({Definition::Kind::Square, {first}}, rangeOf(Term{factors, 1}, bounds), false);
      sum.add({{columnFactor(square->second)}, coefficient});
    } else {
      sum.add(product(factors), coefficient);
    }
  }
  sum.removeZeros();
  for (const Term &term : sum.terms())
    for (const uint32_t factor : term.factors)
      for (const int sign : signs)
        press(variableOf(factor), sign * term.coefficient);
  return sum;
}

void Linearisation::checkProduct(const Factors &factors, uint64_t origin) const {
  if (factors.size() == 1)
    return;
  const auto refuse = [&](const std::string &what, std::string help) {
    throw NotApplicable(Diagnostic{.place = model.locate(origin),
                                   .message = "the MIP solver does not take " + what,
                                   .help = std::move(help)});
  };
  const auto nameOf = [&](uint32_t factor) {
    return quote(model.variables[variableOf(factor)].name);
  };
  if (const Factors reals = split(factors, VariableKind::Continuous).first; reals.size() > 1)
    refuse(reals[0] == reals[1] ? "a power of the continuous variable " + nameOf(reals[0])
                                : "the product of the continuous variables " + nameOf(reals[0]) +
                                      " and " + nameOf(reals[1]),
           "a product may hold one continuous factor; count the others in whole steps");
  for (const uint32_t factor : factors)
    if (std::isinf(bounds[variableOf(factor)].magnitude()))
      refuse("a product with the unbounded variable " + nameOf(factor), "give it finite bounds");
  if (std::ranges::count(factors, VariableKind::Integer, kindOf) > mostWideFactors ||
      rangeOf(Term{factors, 1}, bounds).magnitude() > Variable::largestBound)
    refuse("so large a product of " + nameOf(factors[0]), "narrow the bounds of its variables");
}

const TermSum &Linearisation::product(const Factors &factors) {
  if (const auto known = products.find(factors); known != products.end())
    return known->second;
  TermSum sum = expand(factors);
  return products.emplace(factors, std::move(sum)).first->second;
}

/// Takes off the binaries, then the spins, and then the integers from the narrowest on.
TermSum Linearisation::expand(const Factors &factors) {
  if (const auto [binaries, rest] = split(factors, VariableKind::Binary); !binaries.empty())
    return columnSum({{gated(conjunction(binaries), rest), 1}});
  if (const auto [spins, rest] = split(factors, VariableKind::Spin); !spins.empty()) {
    TermSum sum = rest.empty() ? TermSum({{}, 1}) : product(rest);
    sum.add({{columnFactor(gated(parity(spins), rest))}, -2});
    return sum;
  }
  if (factors.size() == 1)
    return columnSum({{variableOf(factors[0]), 1}});
  Factors rest = factors;
  const auto narrowest = std::ranges::min_element(rest, {}, [&](uint32_t factor) {
    const auto [lower, upper] = bounds[variableOf(factor)];
    return kindOf(factor) == VariableKind::Continuous ? HUGE_VAL : upper - lower;
  });
  const uint32_t integer = variableOf(*narrowest);
  rest.erase(narrowest);
  return timesInteger(integer, rest);
}

uint32_t Linearisation::conjunction(const Factors &binaries) {
  if (binaries.size() == 1)
    return variableOf(binaries[0]);
  const auto [entry, isNew] = logicColumns.try_emplace(binaries);
  if (isNew) {
    Factors operands = binaries;
    std::ranges::transform(operands, operands.begin(), variableOf);
    entry->second = define({Definition::Kind::And, operands}, {0, 1}, true);
  }
  return entry->second;
}

/// By halves, so that k spins take k - 1 columns and not 2^k terms.
uint32_t Linearisation::parity(const Factors &spins) {
  if (spins.size() == 1)
    return variableOf(spins[0]);
  const auto [entry, isNew] = logicColumns.try_emplace(spins);
  if (isNew) {
    const auto middle = spins.begin() + std::ssize(spins) / 2;
    const Factors halves{parity(Factors(spins.begin(), middle)),
                         parity(Factors(middle, spins.end()))};
    entry->second = define({Definition::Kind::Xor, halves}, {0, 1}, true);
  }
  return entry->second;
}

/// The column of a binary column times the product of `rest`.
uint32_t Linearisation::gated(uint32_t binary, const Factors &rest) {
  if (rest.empty())
    return binary;
  const Interval range = rangeOf(Term{rest, 1}, bounds);
  return define({Definition::Kind::Gated, {binary}, product(rest), range},
                {std::min(range.lower, 0.0), std::max(range.upper, 0.0)}, false);
}

TermSum Linearisation::timesInteger(uint32_t integer, const Factors &rest) {
  TermSum sum;
  sum.add(product(rest), bounds[integer].lower);
  for (double weight = 1; const uint32_t digit : digitsOf(integer)) {
    sum.add({{columnFactor(gated(digit, rest))}, weight});
    weight *= 2;
  }
  Factors whole = rest;
  const uint32_t factor = variableFactor(VariableKind::Integer, integer);
  whole.insert(std::ranges::upper_bound(whole, factor), factor);
  const Interval range = rangeOf(Term{whole, 1}, bounds);
  return columnSum({{define({Definition::Kind::Sum, {}, std::move(sum)}, range, false), 1}});
}

const std::vector<uint32_t> &Linearisation::digitsOf(uint32_t integer) {
  const auto [entry, isNew] = digits.try_emplace(integer);
  if (isNew) {
    const auto [lower, upper] = bounds[integer];
    TermSum difference = columnSum({{integer, -1}}, lower);
    for (unsigned place = 0; std::exp2(place) <= upper - lower; ++place) {
      entry->second.push_back(define(
          {.kind = Definition::Kind::Digit, .operands = {integer}, .place = place}, {0, 1}, true));
      difference.add({{columnFactor(entry->second.back())}, std::exp2(place)});
    }
    program.addConstraint(difference, Relation::Equal);
  }
  return entry->second;
}

uint32_t Linearisation::define(Definition definition, Interval range, bool isInteger) {
  for (const double direction : {-1, 1}) {
    for (const uint32_t operand : definition.operands)
      press(operand, direction);
    for (const uint32_t factor : supportOf(definition.sum))
      press(variableOf(factor), direction);
  }
  definitions.push_back(std::move(definition));
  checkSize();
  return program.addColumn(range, isInteger);
}

/// A positive direction presses the column down.
void Linearisation::press(uint32_t column, double direction) {
  if (column < bounds.size())
    return;
  Definition &definition = definitions[column - bounds.size()];
  (direction > 0 ? definition.needsFloor : definition.needsCeiling) = true;
}

void Linearisation::addRows(uint32_t column, const Definition &definition) {
  Polling::poll();
  const auto add = [&](Relation relation, TermSum limit) {
    if (relation == Relation::GreaterEqual ? !definition.needsFloor : !definition.needsCeiling)
      return;
    limit.scale(-1);
    limit.add({{columnFactor(column)}, 1});
    program.addConstraint(limit, relation);
  };
  const auto atLeast = [&](TermSum limit) { add(Relation::GreaterEqual, std::move(limit)); };
  const auto atMost = [&](TermSum limit) { add(Relation::LessEqual, std::move(limit)); };
  const Factors &operands = definition.operands;
  switch (definition.kind) {
  case Definition::Kind::And: {
    TermSum all({{}, 1 - static_cast<double>(operands.size())});
    for (const uint32_t operand : operands) {
      all.add({{columnFactor(operand)}, 1});
      atMost(columnSum({{operand, 1}}));
    }
    return atLeast(std::move(all));
  }
  case Definition::Kind::Xor:
    atLeast(columnSum({{operands[0], 1}, {operands[1], -1}}));
    atLeast(columnSum({{operands[0], -1}, {operands[1], 1}}));
    atMost(columnSum({{operands[0], 1}, {operands[1], 1}}));
    return atMost(columnSum({{operands[0], -1}, {operands[1], -1}}, 2));
  case Definition::Kind::Gated: {
    // McCormick's envelope, which is exact for a binary.
    const auto unlessOff = [&](double bound) {
      TermSum limit = definition.sum;
      limit.add(columnSum({{operands[0], bound}}, -bound));
      return limit;
    };
    const auto [lower, upper] = definition.range;
    atLeast(columnSum({{operands[0], lower}}));
    atLeast(unlessOff(upper));
    atMost(columnSum({{operands[0], upper}}));
    return atMost(unlessOff(lower));
  }
  case Definition::Kind::Sum: {
    TermSum difference = definition.sum;
    difference.add({{columnFactor(column)}, -1});
    return program.addConstraint(difference, Relation::Equal);
  }
  case Definition::Kind::Square:
    for (double value = bounds[operands[0]].lower; value < bounds[operands[0]].upper; ++value)
      atLeast(columnSum({{operands[0], 2 * value + 1}}, -value * (value + 1)));
    return;
  case Definition::Kind::Digit:
    return;
  }
}

void Linearisation::checkSize() const {
  // A further column takes at least three coefficients.
  if (std::max(program.coefficients.size(), 3 * definitions.size()) > nonzeroLimit)
    throw NotApplicable(
        "the model is too large for the MIP solver: its linear form has more than " +
            countOf(nonzeroLimit, "coefficient"),
        "try --method best");
}

} // namespace qopt
