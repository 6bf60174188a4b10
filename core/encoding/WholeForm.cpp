#include "core/encoding/WholeForm.h"

#include "core/Numbers.h"

#include <algorithm>
#include <cmath>

namespace qopt {
namespace {

/// A product of spins moves in steps of 2.
double strideOf(const Term &term) {
  const auto isSpin = [](uint32_t factor) { return kindOf(factor) == VariableKind::Spin; };
  return std::ranges::all_of(term.factors, isSpin) ? 2 : 1;
}

/// The greatest common divisor, if the values are decimals of up to 12 digits or whole numbers.
std::optional<double> decimalUnit(std::span<const double> values) {
  for (double scale = 1; scale <= 1e15; scale *= 10) {
    const bool areWhole = std::ranges::all_of(values, [&](double value) {
      const double scaled = std::abs(value) * scale;
      return value == std::round(value)
                 ? scale == 1 || scaled < 1e12
                 : scale > 1 && scaled < 1e12 &&
                       std::abs(scaled - std::round(scaled)) <= 0x1p-50 * scaled;
    });
    if (!areWhole)
      continue;
    double divisor = 0;
    for (const double value : values)
      divisor = greatestCommonDivisor(divisor, std::round(std::abs(value) * scale));
    return divisor == 0 ? 1 : divisor / scale;
  }
  return std::nullopt;
}

/// The terms in multiples of `unit`, each starting from a whole value.
TermSum inUnits(const TermSum &polynomial, double unit) {
  TermSum result;
  double constant = 0;
  for (const Term &term : polynomial.terms()) {
    if (term.factors.empty())
      continue;
    const double stride = strideOf(term);
    const double coefficient = std::round(term.coefficient * stride / unit) / stride;
    result.add({term.factors, coefficient});
    constant += stride == 2 ? coefficient : 0;
  }
  result.add({{}, constant});
  return result;
}

} // namespace

std::optional<WholeForm> divided(const TermSum &excess, bool isEquality, double doubt) {
  // Any real is within rounding of a fraction with a larger denominator.
  constexpr double finestFraction = 1e6;
  std::vector<double> steps;
  long double base = 0;
  for (const Term &term : excess.terms()) {
    const double stride = strideOf(term);
    if (term.factors.empty()) {
      base += term.coefficient;
    } else {
      steps.push_back(stride * term.coefficient);
      base -= stride == 2 ? term.coefficient : 0;
    }
  }
  std::optional<double> unit = commonUnit(steps, finestFraction);
  if (const auto decimal = decimalUnit(steps); decimal && (!unit || *decimal > *unit / 1.5))
    unit = decimal;
  if (!unit)
    return std::nullopt;

  const long double ratio = base / *unit;
  const bool isWhole = std::abs(ratio - std::round(ratio)) * *unit <=
                       doubt + (*unit == std::round(*unit) ? 0 : 0x1p-50 * std::abs(base));
  WholeForm form{inUnits(excess, *unit), isEquality, *unit, isWhole || !isEquality};
  form.excess.add({{}, static_cast<double>(isWhole ? std::round(ratio) : std::ceil(ratio))});
  form.excess.removeZeros();
  return form;
}

std::optional<WholeForm> rounded(const Constraint &constraint, std::span<const Interval> bounds,
                                 std::span<int64_t> scratch) {
  // Every assignment is tried, so this bounds the time that one constraint can take.
  constexpr double mostAssignments = 1 << 20;
  const std::vector<uint32_t> support = supportOf(constraint.difference);
  double assignments = 1;
  for (const uint32_t factor : support) {
    const Interval range = bounds[variableOf(factor)];
    assignments *= (range.upper - range.lower) / (kindOf(factor) == VariableKind::Spin ? 2 : 1) + 1;
  }
  if (assignments > mostAssignments)
    return std::nullopt;
  std::vector<bool> holds;
  forEachAssignment(support, bounds, scratch, [&] { holds.push_back(constraint.holds(scratch)); });
  const bool isEquality = constraint.relation == Relation::Equal;
  if (std::ranges::find(holds, true) == holds.end())
    return WholeForm{.isEquality = isEquality, .canHold = false};

  double largest = 0;
  for (const Term &term : constraint.difference.terms())
    largest = std::max(largest, term.factors.empty() ? 0 : std::abs(term.coefficient));
  const double sign = constraint.relation == Relation::GreaterEqual ? -1 : 1;
  for (double parts = 1; parts < 1e7; parts = std::ceil(parts * 1.6)) {
    WholeForm form{inUnits(constraint.difference, sign * largest / parts), isEquality,
                   largest / parts};
    std::vector<double> values;
    forEachAssignment(support, bounds, scratch,
                      [&] { values.push_back(evaluate(form.excess, scratch)); });
    double limit = -HUGE_VAL;
    for (size_t index = 0; index < values.size(); ++index)
      limit = holds[index] ? std::max(limit, values[index]) : limit;
    bool agrees = true;
    for (size_t index = 0; agrees && index < values.size(); ++index)
      agrees = holds[index] == (isEquality ? values[index] == limit : values[index] <= limit);
    if (agrees) {
      form.excess.add({{}, -limit});
      form.excess.removeZeros();
      return form;
    }
  }
  return std::nullopt;
}

} // namespace qopt
