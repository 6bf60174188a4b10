#include "core/encoding/Interval.h"

#include "core/Polling.h"

#include <algorithm>
#include <cmath>

namespace qopt {
namespace {

Interval rangeOfFactor(uint32_t factor, std::span<const Interval> bounds) {
  if (!bounds.empty())
    return bounds[variableOf(factor)];
  return {kindOf(factor) == VariableKind::Spin ? -1.0 : 0.0, 1};
}

Interval raised(Interval base, unsigned power) {
  if (power == 1)
    return base;
  const auto [lower, upper] =
      std::minmax({std::pow(base.lower, power), std::pow(base.upper, power)});
  return {power % 2 == 0 && base.lower < 0 && base.upper > 0 ? 0 : lower, upper};
}

/// An infinite bound is never reached, so 0 times it is 0.
double times(double a, double b) { return a == 0 || b == 0 ? 0 : a * b; }

} // namespace

Interval rangeOf(const Variable &variable) {
  if (variable.kind == VariableKind::Spin)
    return {-1, 1};
  if (variable.kind == VariableKind::Continuous)
    return {variable.realLower, variable.realUpper};
  return {variable.lower == -Variable::noBound ? -HUGE_VAL : static_cast<double>(variable.lower),
          variable.upper == Variable::noBound ? HUGE_VAL : static_cast<double>(variable.upper)};
}

std::vector<Interval> rangesOf(std::span<const Variable> variables) {
  std::vector<Interval> ranges;
  ranges.reserve(variables.size());
  for (const Variable &variable : variables)
    ranges.push_back(rangeOf(variable));
  return ranges;
}

Interval rangeOf(const Term &term, std::span<const Interval> bounds) {
  Interval product{term.coefficient, term.coefficient};
  forEachPower(term.factors, [&](uint32_t factor, unsigned power) {
    const Interval next = raised(rangeOfFactor(factor, bounds), power);
    const auto [lower, upper] =
        std::minmax({times(product.lower, next.lower), times(product.lower, next.upper),
                     times(product.upper, next.lower), times(product.upper, next.upper)});
    product = {lower, upper};
  });
  return product;
}

Interval rangeOf(const TermSum &polynomial, std::span<const Interval> bounds) {
  long double lower = 0;
  long double upper = 0;
  for (const Term &term : polynomial.terms()) {
    const Interval range = rangeOf(term, bounds);
    lower += range.lower;
    upper += range.upper;
  }
  return {static_cast<double>(lower), static_cast<double>(upper)};
}

void forEachAssignment(std::span<const uint32_t> support, std::span<const Interval> bounds,
                       std::span<int64_t> values, const std::function<void()> &visit) {
  if (support.empty())
    return visit();
  Polling::poll();
  const uint32_t factor = support.back();
  const Interval range = rangeOfFactor(factor, bounds);
  int64_t &value = values[variableOf(factor)];
  for (value = std::llround(range.lower); value <= std::llround(range.upper);
       value += kindOf(factor) == VariableKind::Spin ? 2 : 1)
    forEachAssignment(support.first(support.size() - 1), bounds, values, visit);
}

} // namespace qopt
