#include "formats/Continuous.h"

#include "core/Polling.h"

#include <algorithm>
#include <cmath>
#include <ranges>

namespace qopt {
namespace {

TermSum absolute(const TermSum &sum) {
  TermSum result;
  for (const Term &term : sum.terms())
    result.add({term.factors, std::abs(term.coefficient)});
  return result;
}

/// What `difference == 0` makes of the variable of one of its linear terms.
TermSum solvedFor(const Term &pivot, const TermSum &difference) {
  TermSum value;
  for (const Term &term : difference.terms())
    if (term.factors != pivot.factors)
      value.add(term);
  value.divide(-pivot.coefficient);
  return value;
}

/// Gaussian elimination.
class Elimination {
public:
  Elimination(Model &model, std::span<Indicator> indicators, std::span<const Interval> bounds,
              const std::vector<bool> &isContinuous)
      : model(model), indicators(indicators), bounds(bounds), isContinuous(isContinuous),
        values(bounds.size()) {}

  /// Gives nothing, and leaves the model spoilt, if a continuous variable remains.
  std::optional<std::vector<std::optional<TermSum>>> run() {
    for (size_t variable = 0; variable < bounds.size(); ++variable)
      if (isContinuous[variable] && bounds[variable].isPoint())
        values[variable] = TermSum({{}, bounds[variable].lower});
    if (!mayRemoveAll())
      return std::nullopt;
    useEqualities();
    expandAll();
    addBounds(0);
    const size_t byEqualities = definitions.size();
    useCarriers();
    if (definitions.size() > byEqualities)
      expandAll();
    addBounds(byEqualities);
    for (size_t variable = 0; variable < bounds.size(); ++variable)
      if (isContinuous[variable] && !values[variable])
        return std::nullopt;
    return std::move(values);
  }

private:
  /// More carriers than this are not sought behind as many equalities.
  static constexpr size_t mostCarriers = 200;

  struct Definition {
    uint32_t variable;
    size_t row;
  };

  bool isUnknown(uint32_t factor) const {
    return isContinuous[variableOf(factor)] && !values[variableOf(factor)];
  }

  std::vector<uint32_t> unknownsOf(const TermSum &sum) const {
    Polling::poll();
    std::vector<uint32_t> support = supportOf(sum);
    std::erase_if(support, [&](uint32_t factor) { return !isUnknown(factor); });
    return support;
  }

  /// A count that spares most mixed models the elimination, which may fill their matrix.
  bool mayRemoveAll() const {
    // An equality can define one unknown. Any other must be the only one of an inequality.
    size_t equalities = 0;
    size_t inequalities = 0;
    for (const Constraint &constraint : model.constraints)
      if (!unknownsOf(constraint.difference).empty())
        ++(constraint.relation == Relation::Equal ? equalities : inequalities);
    size_t unknowns = 0;
    for (size_t variable = 0; variable < bounds.size(); ++variable)
      unknowns += isContinuous[variable] && !values[variable];
    return unknowns <= equalities + inequalities &&
           (unknowns <= equalities + mostCarriers || equalities <= mostCarriers);
  }

  TermSum replaced(const TermSum &sum, bool isAbsolute) const {
    return substitute(sum, [&](uint32_t factor, unsigned power) -> Replacement {
      Polling::poll();
      const std::optional<TermSum> &value = values[variableOf(factor)];
      if (!value)
        return factor;
      const TermSum base = isAbsolute ? absolute(*value) : *value;
      TermSum product = base;
      for (; power > 1; --power) {
        Polling::poll();
        product = multiplyPolynomials(product, base);
      }
      return product;
    });
  }

  /// Replaces variables until none with a value is left.
  void expand(TermSum &sum) const {
    // A chain of divisions leaves more rounding than one sum does, and no rest may become a pivot.
    constexpr double noise = 0x1p-46;
    const auto hasValue = [&](uint32_t factor) { return values[variableOf(factor)].has_value(); };
    Polling::poll();
    while (std::ranges::any_of(sum.terms(), [&](const Term &term) {
      return std::ranges::any_of(term.factors, hasValue);
    })) {
      const TermSum sizes = replaced(absolute(sum), true);
      const TermSum next = replaced(sum, false);
      sum = {};
      for (const Term &term : next.terms()) {
        const auto size =
            std::ranges::lower_bound(sizes.terms(), term.factors, precedes, &Term::factors);
        if (term.coefficient == std::round(term.coefficient) || size == sizes.terms().end() ||
            std::abs(term.coefficient) > noise * size->coefficient)
          sum.add(term);
      }
    }
  }

  void expandAll() {
    // A value holds only variables that were defined after it.
    for (const Definition &definition : std::views::reverse(definitions)) {
      std::optional<TermSum> &value = values[definition.variable];
      if (value)
        expand(*value);
    }
    expand(model.objective);
    for (Constraint &constraint : model.constraints)
      expand(constraint.difference);
    for (Indicator &indicator : indicators)
      expand(indicator.constraint.difference);
  }

  /// The largest linear term whose variable is unknown and in no product.
  const Term *pivotOf(const TermSum &difference) const {
    std::vector<uint32_t> multiplied;
    for (const Term &term : difference.terms())
      if (term.factors.size() > 1)
        multiplied.insert(multiplied.end(), term.factors.begin(), term.factors.end());
    std::ranges::sort(multiplied);
    const Term *pivot = nullptr;
    for (const Term &term : difference.terms())
      if (term.factors.size() == 1 && isUnknown(term.factors[0]) &&
          !std::ranges::binary_search(multiplied, term.factors[0]) &&
          (!pivot || std::abs(term.coefficient) > std::abs(pivot->coefficient)))
        pivot = &term;
    return pivot;
  }

  void define(uint32_t variable, TermSum value, size_t row) {
    values[variable] = std::move(value);
    definitions.push_back({variable, row});
    model.constraints[row].difference = {};
  }

  /// Equalities with one unknown go first, since they keep the values short.
  void useEqualities() {
    std::vector<std::vector<size_t>> users(bounds.size());
    std::vector<size_t> unknowns(model.constraints.size());
    std::vector<size_t> ready;
    std::vector<size_t> equalities;
    for (size_t row = 0; row < model.constraints.size(); ++row) {
      if (model.constraints[row].relation != Relation::Equal)
        continue;
      for (const uint32_t factor : unknownsOf(model.constraints[row].difference)) {
        users[variableOf(factor)].push_back(row);
        ++unknowns[row];
      }
      if (unknowns[row] > 0)
        (unknowns[row] == 1 ? ready : equalities).push_back(row);
    }
    for (size_t nextReady = 0, next = 0; nextReady < ready.size() || next < equalities.size();) {
      const size_t row = nextReady < ready.size() ? ready[nextReady++] : equalities[next++];
      TermSum &difference = model.constraints[row].difference;
      expand(difference);
      const Term *pivot = pivotOf(difference);
      if (!pivot)
        continue;
      const uint32_t variable = variableOf(pivot->factors[0]);
      define(variable, solvedFor(*pivot, difference), row);
      for (const size_t user : users[variable])
        if (--unknowns[user] == 1)
          ready.push_back(user);
    }
  }

  /// A variable that is the only unknown of its only constraint equals its limit at any optimum, if
  /// the objective presses it against that limit and no bound stops it first.
  void useCarriers() {
    std::vector<double> costs(bounds.size());
    std::vector<size_t> uses(bounds.size());
    const auto count = [&](std::span<const uint32_t> factors) {
      for (const uint32_t factor : factors)
        ++uses[variableOf(factor)];
    };
    for (const Term &term : model.objective.terms()) {
      if (term.factors.size() == 1)
        costs[variableOf(term.factors[0])] = model.asMinimum(term.coefficient);
      else
        count({term.factors.data(), term.factors.size()});
    }
    for (const Constraint &constraint : model.constraints)
      count(unknownsOf(constraint.difference));
    for (const Indicator &indicator : indicators)
      count(unknownsOf(indicator.constraint.difference));

    std::vector<size_t> rows;
    for (size_t row = 0; row < model.constraints.size(); ++row)
      if (model.constraints[row].relation != Relation::Equal &&
          unknownsOf(model.constraints[row].difference).size() == 1)
        rows.push_back(row);
    for (const size_t row : rows) {
      const Constraint &constraint = model.constraints[row];
      const Term *pivot = pivotOf(constraint.difference);
      if (!pivot || uses[variableOf(pivot->factors[0])] != 1)
        continue;
      const uint32_t variable = variableOf(pivot->factors[0]);
      TermSum value = solvedFor(*pivot, constraint.difference);
      const Interval range = rangeOf(value, bounds);
      const bool isFloor =
          (constraint.relation == Relation::GreaterEqual) == (pivot->coefficient > 0);
      if (isFloor ? costs[variable] > 0 && range.lower >= bounds[variable].lower
                  : costs[variable] < 0 && range.upper <= bounds[variable].upper)
        define(variable, std::move(value), row);
    }
  }

  /// For the definitions from `first` on. Each takes the name of its defining constraint.
  void addBounds(size_t first) {
    for (const auto [variable, row] : std::span(definitions).subspan(first)) {
      Polling::poll();
      const TermSum value = values[variable].value_or(TermSum());
      const Interval allowed = bounds[variable];
      const Interval range = rangeOf(value, bounds);
      for (const bool isLower : {true, false}) {
        if (isLower ? range.lower >= allowed.lower : range.upper <= allowed.upper)
          continue;
        Constraint bound = model.constraints[row];
        bound.relation = isLower ? Relation::GreaterEqual : Relation::LessEqual;
        bound.difference = value;
        bound.difference.add({{}, isLower ? -allowed.lower : -allowed.upper});
        bound.difference.removeZeros();
        model.constraints.push_back(std::move(bound));
      }
    }
  }

  Model &model;
  std::span<Indicator> indicators;
  std::span<const Interval> bounds;
  const std::vector<bool> &isContinuous;
  std::vector<std::optional<TermSum>> values;
  std::vector<Definition> definitions;
};

} // namespace

std::vector<std::optional<TermSum>> substituteContinuous(Model &model,
                                                         std::span<Indicator> indicators,
                                                         std::span<const Interval> bounds,
                                                         const std::vector<bool> &isContinuous) {
  if (std::ranges::count(isContinuous, true) == 0)
    return std::vector<std::optional<TermSum>>(bounds.size());
  Model trial = model;
  std::vector trialIndicators(indicators.begin(), indicators.end());
  if (auto values = Elimination(trial, trialIndicators, bounds, isContinuous).run()) {
    model = std::move(trial);
    std::ranges::move(trialIndicators, indicators.begin());
    return std::move(*values);
  }
  std::vector<bool> isFixed = isContinuous;
  for (size_t variable = 0; variable < bounds.size(); ++variable)
    isFixed[variable] = isContinuous[variable] && bounds[variable].isPoint();
  return Elimination(model, indicators, bounds, isFixed).run().value();
}

} // namespace qopt
