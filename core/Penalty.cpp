#include "core/Penalty.h"

#include "core/Diagnostic.h"
#include "core/Numbers.h"

#include <algorithm>
#include <cmath>
#include <functional>

namespace qopt {
namespace {

/// Finer steps than this leave too few of a double's digits for the objective.
constexpr double finestDivision = 1e7;

struct Interval {
  double lower = 0;
  double upper = 0;
};

Interval rangeOf(const Variable &variable) {
  if (variable.kind == VariableKind::Spin)
    return {-1, 1};
  return {static_cast<double>(variable.lower), static_cast<double>(variable.upper)};
}

Interval rangeOf(const Model &model, const Term &term) {
  Interval product{term.coefficient, term.coefficient};
  for (const uint32_t factor : term.factors) {
    const Interval next = rangeOf(model.variables[variableOf(factor)]);
    const auto [lower, upper] =
        std::minmax({product.lower * next.lower, product.lower * next.upper,
                     product.upper * next.lower, product.upper * next.upper});
    product = {lower, upper};
  }
  return product;
}

Interval rangeOf(const Model &model, const TermSum &polynomial) {
  Interval sum;
  for (const Term &term : polynomial.terms()) {
    const Interval range = rangeOf(model, term);
    sum = {sum.lower + range.lower, sum.upper + range.upper};
  }
  return sum;
}

bool alwaysHolds(const Model &model, const Constraint &constraint) {
  const Interval range = rangeOf(model, constraint.difference);
  double rounding = 0;
  for (const Term &term : constraint.difference.terms())
    if (term.coefficient != std::round(term.coefficient))
      rounding += Constraint::tolerance * std::abs(term.coefficient);
  return (constraint.relation == Relation::GreaterEqual || range.upper <= rounding) &&
         (constraint.relation == Relation::LessEqual || range.lower >= -rounding);
}

/// A two-valued variable at its higher value, or at its lower.
struct Literal {
  uint32_t factor = 0;
  bool high = true;

  /// 1 where the literal is true, else 0.
  TermSum indicator() const {
    const bool spin = kindOf(factor) == VariableKind::Spin;
    TermSum sum({{}, spin ? 0.5 : high ? 0.0 : 1.0});
    sum.add({{factor}, (spin ? 0.5 : 1.0) * (high ? 1 : -1)});
    sum.removeZeros();
    return sum;
  }
};

/// The literals of an inequality that allows any one of them, but no two.
std::optional<std::vector<Literal>> asAtMostOne(const Model &model, const Constraint &constraint) {
  if (constraint.relation == Relation::Equal)
    return std::nullopt;
  const double sign = constraint.relation == Relation::LessEqual ? 1 : -1;
  std::vector<Literal> literals;
  std::vector<double> rises;
  double room = 0;
  double magnitude = 0;
  for (const Term &term : constraint.difference.terms()) {
    if (term.coefficient == 0)
      continue;
    const Interval range = rangeOf(model, Term{term.factors, sign * term.coefficient});
    room -= range.lower;
    magnitude += std::abs(term.coefficient);
    if (term.factors.empty())
      continue;
    if (term.factors.size() > 1 || kindOf(term.factors[0]) == VariableKind::Integer)
      return std::nullopt;
    literals.push_back({term.factors[0], sign * term.coefficient > 0});
    rises.push_back(range.upper - range.lower);
  }
  std::ranges::sort(rises);
  room += 1e-15 * magnitude;
  if (rises.size() < 2 || rises.back() > room || rises[0] + rises[1] <= room)
    return std::nullopt;
  return literals;
}

/// The literal of `x <= 0` and its like, which rule out one value of one variable.
std::optional<Literal> asForbidden(const Model &model, const Constraint &constraint) {
  std::optional<uint32_t> only;
  for (const Term &term : constraint.difference.terms()) {
    if (term.coefficient == 0 || term.factors.empty())
      continue;
    if (only || term.factors.size() > 1 || kindOf(term.factors[0]) == VariableKind::Integer)
      return std::nullopt;
    only = term.factors[0];
  }
  if (!only)
    return std::nullopt;
  std::vector<int64_t> values(model.variables.size(), 1);
  return Literal{*only, !constraint.holds(values)};
}

/// A positive number that no violation of an equality is smaller than.
std::optional<double> smallestViolation(const Constraint &constraint) {
  std::vector<double> coefficients;
  for (const Term &term : constraint.difference.terms())
    coefficients.push_back(term.coefficient);
  return commonUnit(coefficients, finestDivision);
}

/// Chooses the weights of one model's penalties.
class Weights {
public:
  Weights(const Model &model, const TermSum &cost)
      : losses(2 * model.variables.size()), blocked(losses.size()) {
    const Interval range = rangeOf(model, cost);
    costRange = range.upper - range.lower;
    for (const Term &term : cost.terms()) {
      for (const uint32_t factor : term.factors) {
        // What the term rises by when this variable goes from its low value to its high one.
        Term rest = term;
        rest.factors.erase(std::find(rest.factors.begin(), rest.factors.end(), factor));
        rest.coefficient *= kindOf(factor) == VariableKind::Spin ? 2 : 1;
        const Interval rise = rangeOf(model, rest);
        losses[indexOf({factor, true})] -= rise.lower;
        losses[indexOf({factor, false})] += rise.upper;
      }
      if (!term.factors.empty())
        margin = std::max(margin, std::abs(term.coefficient));
    }
    if (margin == 0)
      margin = 1;
  }

  /// Notes that making `literal` false might raise some penalty.
  void block(Literal literal) { blocked[indexOf(literal)] = true; }

  double general() const { return costRange + margin; }

  double atMostOne(std::span<const Literal> literals) const {
    std::vector<double> candidates;
    for (const Literal literal : literals) {
      if (blocked[indexOf(literal)])
        return general();
      candidates.push_back(losses[indexOf(literal)]);
    }
    // Of two true literals the cheaper is switched off, so the dearest of all never is.
    std::ranges::sort(candidates, std::greater());
    return std::max(candidates[1], 0.0) + margin;
  }

private:
  static size_t indexOf(Literal literal) { return 2 * variableOf(literal.factor) + literal.high; }

  std::vector<double> losses; ///< Per literal, the most that making it false adds to the cost.
  std::vector<bool> blocked;
  double costRange = 0;
  double margin = 0; ///< Makes the bounds strict, in the objective's own units.
};

/// The number of pairs of true literals.
TermSum pairsOf(std::span<const Literal> literals) {
  TermSum pairs;
  TermSum earlier;
  for (const Literal literal : literals) {
    const TermSum indicator = literal.indicator();
    pairs.add(multiplyPolynomials(earlier, indicator));
    earlier.add(indicator);
  }
  return pairs;
}

void requireDigits(const Model &model, const TermSum &cost) {
  const auto magnitudeOf = [&](const TermSum &polynomial) {
    double magnitude = 0;
    for (const Term &term : polynomial.terms()) {
      const Interval range = rangeOf(model, term);
      magnitude += std::max(-range.lower, range.upper);
    }
    return magnitude;
  };
  const double magnitude = magnitudeOf(cost);
  if (magnitude < 1000 * magnitudeOf(model.objective))
    return;
  for (const Term &term : model.objective.terms())
    if (!term.factors.empty() && term.coefficient != 0 &&
        std::abs(term.coefficient) < 1e-14 * magnitude)
      throw Error("the penalties reach " + formatReal(magnitude, 3) +
                      ", which rounds away the objective's " + "coefficient " +
                      formatReal(term.coefficient),
                  "use smaller coefficients in the constraints, or a smaller 'with penalty = w'");
}

} // namespace

void checkEncodable(const Model &model, const Constraint &constraint) {
  if (alwaysHolds(model, constraint))
    return;
  const Interval range = rangeOf(model, constraint.difference);
  const double rounding = 1e-12 * std::max(std::abs(range.lower), std::abs(range.upper));
  if ((constraint.relation != Relation::GreaterEqual && range.lower > rounding) ||
      (constraint.relation != Relation::LessEqual && range.upper < -rounding))
    throw Error("constraint " + quote(constraint.name) + " can never hold",
                "check its bounds against those of its variables");
  if (constraint.relation != Relation::Equal) {
    if (!asAtMostOne(model, constraint) && !asForbidden(model, constraint))
      throw Error("constraint " + quote(constraint.name) +
                      " needs slack bits, which qopt does not add",
                  "write it as an equality with an integer variable for the slack");
  } else if (!constraint.penalty && !smallestViolation(constraint)) {
    throw Error("no safe penalty can be derived for " + quote(constraint.name) +
                    ": its coefficients are not all multiples of one unit, at most 1e7 times it",
                "round them more coarsely, or add 'with penalty = w'");
  }
}

TermSum penalisedCost(const Model &model) {
  TermSum cost;
  cost.add(model.objective, model.sense == Sense::Minimize ? 1 : -1);
  if (model.constraints.empty())
    return cost;
  Weights weights(model, cost);

  std::vector<std::pair<const Constraint *, std::vector<Literal>>> exclusive;
  for (const Constraint &constraint : model.constraints) {
    checkEncodable(model, constraint);
    if (alwaysHolds(model, constraint))
      continue;
    if (auto literals = asAtMostOne(model, constraint)) {
      for (const Literal literal : *literals)
        weights.block({literal.factor, !literal.high});
      exclusive.emplace_back(&constraint, std::move(*literals));
      continue;
    }
    for (const Term &term : constraint.difference.terms()) {
      for (const uint32_t factor : term.factors) {
        weights.block({factor, true});
        weights.block({factor, false});
      }
    }
    if (constraint.relation == Relation::Equal) {
      const double step = smallestViolation(constraint).value_or(1);
      cost.add(multiplyPolynomials(constraint.difference, constraint.difference),
               constraint.penalty.value_or(weights.general() / (step * step)));
    } else if (const auto literal = asForbidden(model, constraint)) {
      cost.add(literal->indicator(), constraint.penalty.value_or(weights.general()));
    }
  }
  for (const auto &[constraint, literals] : exclusive)
    cost.add(pairsOf(literals), constraint->penalty.value_or(weights.atMostOne(literals)));
  requireDigits(model, cost);
  return cost;
}

} // namespace qopt
