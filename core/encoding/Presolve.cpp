#include "core/encoding/Presolve.h"

#include "core/Polling.h"
#include "core/encoding/Indicator.h"

#include <algorithm>
#include <cmath>
#include <deque>

namespace qopt {
namespace {

/// A lower bound on a sum of terms, and the most that rounding may have added to it.
struct LowerBound {
  long double value = 0;
  long double doubt = 0;

  static LowerBound of(double coefficient, double least) {
    const bool isExact = coefficient == std::round(coefficient) && least == std::round(least) &&
                         std::abs(least) < 0x1p53;
    return {least, isExact || std::isinf(least) ? 0 : 2 * Constraint::tolerance * std::abs(least)};
  }
  LowerBound operator+(const LowerBound &other) const {
    return {value + other.value, doubt + other.doubt};
  }
  bool isPositive() const { return value > doubt; }
};

/// Limits `direction` times the variable to `reach`. Small steps are refused, as they never end.
bool narrowContinuous(Interval &range, int direction, long double reach) {
  const auto bound = static_cast<double>(direction * reach);
  double &end = direction > 0 ? range.upper : range.lower;
  if (std::abs(bound) > Variable::largestBound || bound < range.lower || bound > range.upper ||
      std::abs(end - bound) <= 1e-3 * std::max(1.0, std::abs(bound)))
    return false;
  end = bound;
  return true;
}

/// Works on `sign * difference <= 0`.
class Side {
public:
  Side(const Constraint &constraint, int sign, std::span<Interval> bounds)
      : terms(constraint.difference.terms()), sign(sign), bounds(bounds), after(terms.size() + 1) {
    for (size_t index = terms.size(); index-- > 0;)
      after[index] = after[index + 1] + leastOf(terms[index]);
  }

  bool neverHolds() const { return after[0].isPositive(); }

  bool alwaysHolds() const {
    long double most = 0;
    long double allowed = 0;
    for (const Term &term : terms) {
      const Interval range = rangeOf(term, bounds);
      const double end = sign > 0 ? range.upper : -range.lower;
      most += end;
      if (term.coefficient != std::round(term.coefficient))
        allowed += Constraint::tolerance * std::abs(end);
    }
    return std::isfinite(most) && most <= allowed;
  }

  /// The other terms are summed without the one at hand, which may dwarf them.
  void narrow(const std::function<void(uint32_t variable)> &onChange) {
    LowerBound before;
    for (size_t index = 0; index < terms.size(); ++index) {
      Polling::poll();
      const Term &term = terms[index];
      const LowerBound others = before + after[index + 1];
      before = before + leastOf(term);
      if (term.factors.empty() || term.factors.front() != term.factors.back() ||
          term.coefficient == 0 || std::isinf(others.value))
        continue;
      if (narrow(term, others))
        onChange(variableOf(term.factors[0]));
    }
  }

private:
  LowerBound leastOf(const Term &term) const {
    const Interval range = rangeOf(term, bounds);
    return LowerBound::of(term.coefficient, sign > 0 ? range.lower : -range.upper);
  }

  /// For a term that is a power of one variable.
  bool narrow(const Term &term, LowerBound others) {
    const auto power = static_cast<double>(term.factors.size());
    const double coefficient = sign * term.coefficient;
    const bool isEven = term.factors.size() % 2 == 0;
    if (isEven && coefficient < 0)
      return false;
    const int direction = coefficient > 0 ? 1 : -1;
    const auto isRuledOut = [&](double reach) {
      return (others + LowerBound::of(coefficient, std::abs(coefficient) * std::pow(reach, power)))
          .isPositive();
    };
    // The furthest that the variable may go in the direction that raises the term.
    const auto room = static_cast<double>(-others.value / std::abs(coefficient));
    if (kindOf(term.factors[0]) == VariableKind::Continuous)
      return power == 1 && narrowContinuous(bounds[variableOf(term.factors[0])], direction,
                                            room + others.doubt / std::abs(coefficient));
    double reach = std::floor(std::copysign(std::pow(std::abs(room), 1 / power), room)) + 1;
    if (std::abs(reach) > Variable::largestBound || !isRuledOut(reach + 1))
      return false;
    for (int step = 0; step < 2 && isRuledOut(reach) && (!isEven || reach > 0); ++step)
      --reach;

    Interval &range = bounds[variableOf(term.factors[0])];
    Interval next = range;
    if (direction > 0)
      next.upper = std::min(next.upper, reach);
    if (direction < 0 || isEven)
      next.lower = std::max(next.lower, -reach);
    if (kindOf(term.factors[0]) == VariableKind::Spin)
      next = {next.lower > -1 ? 1.0 : -1.0, next.upper < 1 ? -1.0 : 1.0};
    if (next.lower > next.upper || (next.lower == range.lower && next.upper == range.upper))
      return false;
    range = next;
    return true;
  }

  const std::vector<Term> &terms;
  int sign;
  std::span<Interval> bounds;
  std::vector<LowerBound> after; ///< Of the terms from each index on.
};

Verdict examine(const Constraint &constraint, std::span<Interval> bounds,
                const std::function<void(uint32_t)> &onChange) {
  Verdict verdict = Verdict::AlwaysHolds;
  for (const int sign : sidesOf(constraint)) {
    Side side(constraint, sign, bounds);
    if (side.neverHolds())
      return Verdict::NeverHolds;
    if (side.alwaysHolds())
      continue;
    verdict = Verdict::Open;
    side.narrow(onChange);
  }
  return verdict;
}

} // namespace

std::vector<Verdict> presolve(std::span<const Constraint> constraints, std::span<Interval> bounds,
                              double spareWork) {
  std::vector<Verdict> verdicts(constraints.size(), Verdict::Open);
  std::vector<std::vector<uint32_t>> users(constraints.empty() ? 0 : bounds.size());
  std::deque<uint32_t> queue;
  double size = 0;
  for (uint32_t index = 0; index < constraints.size(); ++index) {
    Polling::poll();
    for (const uint32_t factor : supportOf(constraints[index].difference))
      users[variableOf(factor)].push_back(index);
    queue.push_back(index);
    size += static_cast<double>(constraints[index].difference.terms().size());
  }
  std::vector<bool> isQueued(constraints.size(), true);
  // Bounds can creep by one per round, so the work is limited.
  double budget = spareWork + 20 * size;
  const std::function<void(uint32_t)> revisit = [&](uint32_t variable) {
    for (const uint32_t user : users[variable]) {
      if (budget > 0 && !isQueued[user] && verdicts[user] == Verdict::Open) {
        isQueued[user] = true;
        queue.push_back(user);
      }
    }
  };
  for (; !queue.empty(); queue.pop_front()) {
    Polling::poll();
    const uint32_t index = queue.front();
    isQueued[index] = false;
    if (verdicts[index] == Verdict::Open)
      verdicts[index] = examine(constraints[index], bounds, revisit);
    budget -= static_cast<double>(constraints[index].difference.terms().size());
  }
  return verdicts;
}

} // namespace qopt
