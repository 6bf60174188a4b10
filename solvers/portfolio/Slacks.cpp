#include "core/Polling.h"
#include "core/encoding/Interval.h"
#include "core/encoding/Qubits.h"
#include "solvers/portfolio/Simplification.h"

#include <algorithm>
#include <cmath>
#include <map>

namespace qopt::portfolio {
namespace {

/// Sums of whole numbers up to this are exact, with room for the slack.
constexpr double largestSum = 0x1p50;
/// Multiplying a power out must leave digits for its coefficient.
constexpr double largestPower = 0x1p30;
/// The most terms that a defined integer may bring into the objective.
constexpr double mostExpanded = 1e6;

struct Digit {
  uint32_t variable;
  int64_t weight;
  int64_t lower;
  int64_t upper;
};

/// Variables whose weighted sum takes every whole value in its range, and must equal `value`.
struct Slack {
  /// From the heaviest digit down, each takes all that it can of what is left.
  void fill(std::span<int64_t> point) const {
    int64_t rest = std::llround(evaluate(value, point) - range.lower);
    for (auto digit = digits.rbegin(); digit != digits.rend(); ++digit) {
      const int64_t taken = std::min(rest / std::abs(digit->weight), digit->upper - digit->lower);
      rest -= taken * std::abs(digit->weight);
      point[digit->variable] = digit->weight > 0 ? digit->lower + taken : digit->upper - taken;
    }
  }
  double span() const { return range.upper - range.lower; }

  std::vector<Digit> digits; ///< By ascending weight.
  Interval range;
  double price = 0; ///< What the objective gains for each unit, if it is linear in the digits.
  TermSum value;
};

/// How the model uses a variable.
struct Usage {
  size_t constraintTerms = 0;
  double price = 0;
  size_t products = 0; ///< In the objective.
  size_t degree = 0;   ///< The highest of those.
};

Slack slackOf(std::vector<Digit> digits, double price) {
  std::ranges::stable_sort(digits, {}, [](const Digit &digit) { return std::abs(digit.weight); });
  Slack slack{.price = price};
  for (const Digit &digit : digits) {
    const auto weight = static_cast<double>(digit.weight);
    if (std::abs(weight) > slack.span() + 1)
      break;
    slack.digits.push_back(digit);
    slack.range.lower += weight * static_cast<double>(weight > 0 ? digit.lower : digit.upper);
    slack.range.upper += weight * static_cast<double>(weight > 0 ? digit.upper : digit.lower);
  }
  return slack;
}

class SlackFinder {
public:
  explicit SlackFinder(const Model &model) : usages(model.variables.size()), model(model) {
    bounds = rangesOf(model.variables);
    for (const Constraint &constraint : model.constraints)
      for (const Term &term : constraint.difference.terms())
        for (const uint32_t factor : term.factors)
          ++usages[variableOf(factor)].constraintTerms;
    for (const auto &[factors, coefficient] : model.objective.terms()) {
      for (const uint32_t factor : factors) {
        Usage &usage = usages[variableOf(factor)];
        usage.price += factors.size() == 1 ? coefficient : 0;
        usage.products += factors.size() > 1;
        usage.degree = std::max(usage.degree, factors.size());
      }
    }
  }

  /// The widest of an equality.
  std::optional<Slack> slackIn(const Constraint &row) const {
    const double magnitude =
        row.relation == Relation::Equal ? magnitudeOf(row.difference) : HUGE_VAL;
    if (magnitude > largestSum)
      return std::nullopt;
    const std::vector<Term> &terms = row.difference.terms();
    std::map<double, std::vector<Digit>> byPrice;
    Slack widest;
    const auto consider = [&](Slack slack) {
      if (slack.span() > widest.span())
        widest = std::move(slack);
    };
    for (const auto &[factors, coefficient] : terms) {
      if (factors.size() != 1 || coefficient == 0 || kindOf(factors[0]) == VariableKind::Spin)
        continue;
      const uint32_t index = variableOf(factors[0]);
      const Usage &usage = usages[index];
      if (usage.constraintTerms > 1)
        continue;
      const Digit digit{index, std::llround(coefficient), model.variables[index].lower,
                        model.variables[index].upper};
      if (usage.products == 0)
        byPrice[usage.price / coefficient].push_back(digit);
      else if (static_cast<double>(usage.products) * std::pow(terms.size(), usage.degree) <=
                   mostExpanded &&
               std::pow(magnitude, usage.degree) <= largestPower)
        consider(slackOf({digit}, 0));
    }
    for (auto &[price, digits] : byPrice)
      consider(slackOf(std::move(digits), price));
    // A single bit is more likely a member of a group than a slack.
    if (widest.span() < 2)
      return std::nullopt;
    for (const auto &[factors, coefficient] : terms)
      if (factors.size() != 1 ||
          std::ranges::count(widest.digits, variableOf(factors[0]), &Digit::variable) == 0)
        widest.value.add({factors, -coefficient});
    return widest;
  }

  /// Products of bits that came from products of spins have a tighter range in spins.
  Interval tightRangeOf(const TermSum &polynomial) const {
    Interval range = rangeOf(polynomial, bounds);
    if (polynomial.degree() != 2 ||
        !std::ranges::all_of(supportOf(polynomial),
                             [](uint32_t factor) { return isTwoValued(kindOf(factor)); }))
      return range;
    const TermSum inSpins = toPaulis(polynomial);
    double reach = 0;
    for (const Term &term : inSpins.terms())
      reach += term.factors.empty() ? 0 : std::abs(term.coefficient);
    return {std::max(range.lower, inSpins.constant() - reach),
            std::min(range.upper, inSpins.constant() + reach)};
  }

  std::vector<Usage> usages;

private:
  /// Infinite if it has a fraction.
  double magnitudeOf(const TermSum &polynomial) const {
    double magnitude = 0;
    for (const Term &term : polynomial.terms()) {
      if (term.coefficient != std::round(term.coefficient))
        return HUGE_VAL;
      magnitude += std::max(std::abs(term.coefficient), rangeOf(term, bounds).magnitude());
    }
    return magnitude;
  }

  const Model &model;
  std::vector<Interval> bounds;
};

Constraint limitOn(TermSum value, Relation relation, double limit) {
  value.add({{}, -limit});
  return {.difference = std::move(value), .relation = relation};
}

} // namespace

std::optional<Simplification> withoutSlacks(const Model &model) {
  const SlackFinder finder(model);
  std::map<size_t, Slack> slacks; // By constraint.
  for (size_t row = 0; row < model.constraints.size(); ++row) {
    Polling::poll();
    if (std::optional<Slack> slack = finder.slackIn(model.constraints[row]))
      slacks.emplace(row, std::move(*slack));
  }
  if (slacks.empty())
    return std::nullopt;

  Model loose{model.variables, model.sense, model.objective};
  std::vector<std::optional<TermSum>> values(model.variables.size());
  for (size_t row = 0; row < model.constraints.size(); ++row) {
    if (!slacks.contains(row)) {
      loose.constraints.push_back(model.constraints[row]);
      continue;
    }
    const Slack &slack = slacks.at(row);
    for (const Digit &digit : slack.digits)
      values[digit.variable].emplace();
    if (const Digit &only = slack.digits[0]; finder.usages[only.variable].products > 0)
      values[only.variable].emplace().add(slack.value, static_cast<double>(only.weight));
    else
      loose.objective.add(slack.value, slack.price);
    const Interval reach = finder.tightRangeOf(slack.value);
    if (reach.lower < slack.range.lower)
      loose.constraints.push_back(limitOn(slack.value, Relation::GreaterEqual, slack.range.lower));
    if (reach.upper > slack.range.upper)
      loose.constraints.push_back(limitOn(slack.value, Relation::LessEqual, slack.range.upper));
  }
  Simplification rest = substituted(std::move(loose), std::move(values));
  rest.restore = [spread = std::move(rest.restore), slacks](std::span<const int64_t> point) {
    std::vector<int64_t> whole = spread(point);
    for (const auto &[row, slack] : slacks)
      slack.fill(whole);
    return whole;
  };
  return rest;
}

} // namespace qopt::portfolio
