#include "solvers/reduction/Rules.h"

#include <algorithm>
#include <cmath>
#include <map>

// Rules that follow from bounds on the slopes of the objective and of the constraints.

namespace qopt::reduction {
namespace {

/// Bounds on a partial derivative, over the ranges of all variables.
struct Slope {
  long double lower = 0;
  long double upper = 0;
};

/// Adds to `slopes[v]` for each variable v of the polynomial.
template <typename Slopes>
void addSlopes(const TermSum &polynomial, double scale, std::span<const Interval> bounds,
               Slopes &slopes) {
  // A term takes time quadratic in its degree, so a longer one is taken to have any slope.
  constexpr size_t highestDegree = 64;
  Polling::Counter work;
  for (const Term &term : polynomial.terms()) {
    forEachPower(term.factors, [&](uint32_t factor, unsigned power) {
      Interval range{-HUGE_VAL, HUGE_VAL};
      if (term.factors.size() <= highestDegree) {
        Term derivative{term.factors, scale * power * term.coefficient};
        derivative.factors.erase(std::ranges::find(derivative.factors, factor));
        range = rangeOf(derivative, bounds);
      }
      slopes[variableOf(factor)].lower += range.lower;
      slopes[variableOf(factor)].upper += range.upper;
      work.add(16);
    });
  }
}

/// The directions in which a move of a variable may break a constraint.
struct Locks {
  bool down = false;
  bool up = false;
};

struct Analysis {
  explicit Analysis(const Model &model)
      : costSlopes(model.variables.size()), locks(model.variables.size()) {
    bounds = rangesOf(model.variables);
    addSlopes(model.objective, model.asMinimum(1), bounds, costSlopes);
    for (const Constraint &constraint : model.constraints) {
      Polling::poll();
      std::map<uint32_t, Slope> slopes;
      addSlopes(constraint.difference, constraint.relation == Relation::GreaterEqual ? -1 : 1,
                bounds, slopes);
      const bool isEquation = constraint.relation == Relation::Equal;
      for (const auto &[variable, slope] : slopes) {
        locks[variable].down |= isEquation || !(slope.lower >= 0);
        locks[variable].up |= isEquation || !(slope.upper <= 0);
      }
    }
  }

  std::vector<Interval> bounds;
  std::vector<Slope> costSlopes;
  std::vector<Locks> locks;
};

bool isWhole(double number) { return number == std::round(number) && std::abs(number) < 0x1p50; }

/// Solves `own + other + constant == 0` for the variable of `own`, if each value of the other
/// variable gives one of its values.
std::optional<TermSum> solvedFor(const Term &own, const Term &other, double constant,
                                 const Model &model) {
  const Variable &follower = model.variables[variableOf(own.factors[0])];
  const Variable &leader = model.variables[variableOf(other.factors[0])];
  const double slope = -other.coefficient / own.coefficient;
  const double offset = -constant / own.coefficient;
  if (!isWhole(own.coefficient) || !isWhole(other.coefficient) || !isWhole(constant) ||
      !isWhole(slope) || !isWhole(offset))
    return std::nullopt;
  if (follower.kind == VariableKind::Spin && !isTwoValued(leader))
    return std::nullopt;
  const Interval allowed = rangeOf(follower);
  for (const bool high : {false, true}) {
    const double value = offset + slope * endOf(leader, high);
    if (value < allowed.lower || value > allowed.upper ||
        (follower.kind == VariableKind::Spin && value == 0))
      return std::nullopt;
  }
  // Powers of a sum with a large constant would lose digits.
  constexpr double largestOffset = 1 << 12;
  if (std::abs(offset) > largestOffset)
    return std::nullopt;
  TermSum value({{}, offset});
  value.add({other.factors, slope});
  value.removeZeros();
  return value;
}

/// From linear equations in two variables.
Findings solveEquations(const Model &model) {
  Findings findings;
  std::vector<bool> isGone(model.variables.size());
  for (const Constraint &constraint : model.constraints) {
    const std::vector<Term> &terms = constraint.difference.terms();
    if (constraint.relation != Relation::Equal || constraint.difference.degree() != 1 ||
        terms.size() - terms.front().factors.empty() != 2)
      continue;
    const Term *own = &terms.back();
    const Term *other = own - 1;
    for (int turn = 0; turn < 2; ++turn, std::swap(own, other)) {
      const uint32_t variable = variableOf(own->factors[0]);
      if (isGone[variable] || isGone[variableOf(other->factors[0])])
        break;
      if (auto value = solvedFor(*own, *other, constraint.difference.constant(), model)) {
        findings.push_back({Rule::Equivalent, variable, std::move(*value)});
        isGone[variable] = true;
      }
    }
  }
  return findings;
}

/// A free variable with one coupling that outweighs all its other terms follows that partner.
Findings followStrongCouplings(const Model &model) {
  const Analysis analysis(model);
  Findings findings;
  std::vector<bool> isGone(model.variables.size());
  for (const Term &term : model.objective.terms()) {
    if (term.factors.size() != 2 || term.factors[0] == term.factors[1])
      continue;
    for (const size_t side : {1, 0}) {
      const uint32_t variable = variableOf(term.factors[side]);
      const uint32_t leader = variableOf(term.factors[1 - side]);
      if (isGone[variable] || isGone[leader] || analysis.locks[variable].down ||
          analysis.locks[variable].up || !isTwoValued(model.variables[variable]) ||
          !isTwoValued(model.variables[leader]))
        continue;
      const double coupling = model.asMinimum(term.coefficient);
      const double swing =
          std::abs(coupling) * (analysis.bounds[leader].upper - analysis.bounds[leader].lower);
      const Slope slope = analysis.costSlopes[variable];
      if (slope.lower + swing >= 0 && slope.upper - swing <= 0) {
        findings.push_back(tied(Rule::Equivalent, model, variable, leader, coupling > 0));
        isGone[variable] = true;
      }
    }
  }
  return findings;
}

} // namespace

bool hasOpposedConstraints(const Model &model) {
  return std::ranges::any_of(Analysis(model).locks,
                             [](Locks locks) { return locks.down && locks.up; });
}

Findings findDominated(const Model &model) {
  const Analysis analysis(model);
  Findings findings;
  for (uint32_t variable = 0; variable < model.variables.size(); ++variable) {
    if (analysis.costSlopes[variable].lower >= 0 && !analysis.locks[variable].down)
      findings.push_back(fixed(Rule::Dominated, variable, analysis.bounds[variable].lower));
    else if (analysis.costSlopes[variable].upper <= 0 && !analysis.locks[variable].up)
      findings.push_back(fixed(Rule::Dominated, variable, analysis.bounds[variable].upper));
  }
  return findings;
}

Findings findEquivalent(const Model &model) {
  Findings findings = solveEquations(model);
  return findings.empty() ? followStrongCouplings(model) : findings;
}

} // namespace qopt::reduction
