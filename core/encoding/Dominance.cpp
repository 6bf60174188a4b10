#include "core/encoding/Dominance.h"

#include "core/Polling.h"

#include <boost/pending/disjoint_sets.hpp>

#include <algorithm>
#include <cmath>

// Everything here is said of upper bounds. For lower bounds, each variable is negated.
//
// Above its floor, lowering a variable v by 1 costs nothing and breaks no constraint, except for
// difference constraints v >= u + d, where d is at most the step of u. Take an optimum, a variable
// above all floors, and every u that holds it up through a chain of such constraints. If all of
// these are above the floors, they can be lowered together. When that has been done as often as
// possible, each variable is at most the highest floor plus the steps along one chain.

namespace qopt {
namespace {

class Dominance {
public:
  Dominance(std::span<Interval> bounds, int direction)
      : bounds(bounds), direction(direction), needs(bounds.size()) {
    for (size_t variable = 0; variable < bounds.size(); ++variable)
      needs[variable].floor = direction > 0 ? bounds[variable].lower : -bounds[variable].upper;
  }

  void addObjective(const TermSum &objective, double sign) {
    std::vector<double> slopes(bounds.size());
    std::vector<double> squares(bounds.size());
    for (const Term &term : objective.terms()) {
      Polling::poll();
      forEachOpen(term, [&](uint32_t factor, unsigned power) {
        if (power == 2 && term.factors.size() == 2)
          squares[variableOf(factor)] = sign * term.coefficient;
        else
          slopes[variableOf(factor)] += leastSlope(term, sign, factor, power);
      });
    }
    for (size_t variable = 0; variable < bounds.size(); ++variable) {
      if (squares[variable] > 0)
        raiseFloor(variable, -slopes[variable] / (2 * squares[variable]) - 0.5);
      else if (squares[variable] < 0 || slopes[variable] < 0)
        raiseFloor(variable, HUGE_VAL);
    }
  }

  /// For `sign * difference <= 0`.
  void addInequality(const TermSum &difference, int sign) {
    long double most = 0; // Of the terms that have a most.
    std::vector<const Term *> endless;
    std::vector<std::pair<const Term *, uint32_t>> harmed;
    for (const Term &term : difference.terms()) {
      Polling::poll();
      if (const double own = mostOf(term, sign); std::isinf(own))
        endless.push_back(&term);
      else
        most += own;
      forEachOpen(term, [&](uint32_t factor, unsigned power) {
        if (leastSlope(term, sign, factor, power) < 0)
          harmed.emplace_back(&term, variableOf(factor));
      });
    }
    for (const auto &[term, variable] : harmed) {
      const double own = mostOf(*term, sign);
      const bool isEndless = std::isinf(own);
      const size_t endlessOthers = endless.size() - isEndless;
      const auto demand =
          static_cast<double>((most - (isEndless ? 0 : own)) / std::abs(term->coefficient));
      const Term *other = endlessOthers == 1 ? endless[endless[0] == term] : nullptr;
      if (other && harmed.size() == 1 && isDifference(*term, *other))
        addDifference(variable, variableOf(other->factors[0]), demand);
      else
        raiseFloor(variable, term->factors.size() == 1 && endlessOthers == 0 ? demand : HUGE_VAL);
    }
  }

  bool boundSingles() {
    bool hasBounded = false;
    for (size_t variable = 0; variable < bounds.size(); ++variable)
      if (!needs[variable].isHeldUp)
        hasBounded |= bound(variable, finiteBelow(needs[variable].floor));
    return hasBounded;
  }

  bool boundGroups() {
    spreadEndlessFloors();
    boost::disjoint_sets_with_storage<> sets(bounds.size());
    for (size_t variable = 0; variable < bounds.size(); ++variable)
      for (const uint32_t held : needs[variable].holdsUp)
        if (needs[held].floor != HUGE_VAL)
          sets.union_set(variable, size_t{held});
    struct Group {
      double floor = -HUGE_VAL;
      double steps = 0;
      double leastStep = HUGE_VAL; ///< A chain takes no step from its last variable.
    };
    std::vector<Group> groups(bounds.size());
    for (size_t variable = 0; variable < bounds.size(); ++variable) {
      Group &group = groups[sets.find_set(variable)];
      const Need &need = needs[variable];
      group = {std::max(group.floor, need.floor), group.steps + need.step,
               std::min(group.leastStep, need.step)};
    }
    bool hasBounded = false;
    for (size_t variable = 0; variable < bounds.size(); ++variable) {
      const Group &group = groups[sets.find_set(variable)];
      hasBounded |= bound(variable, finiteBelow(group.floor) + (group.steps - group.leastStep));
    }
    return hasBounded;
  }

private:
  struct Need {
    double floor = 0; ///< Infinite where lowering the variable may always do harm.
    double step = 0;
    std::vector<uint32_t> holdsUp;
    bool isHeldUp = false;
  };

  /// Where nothing sets a floor, any will do.
  static double finiteBelow(double floor) { return floor == -HUGE_VAL ? 0 : floor; }

  bool isOpen(size_t variable) const {
    return std::isinf(direction > 0 ? bounds[variable].upper : bounds[variable].lower);
  }

  template <typename Visit>
  void forEachOpen(const Term &term, Visit visit) const {
    forEachPower(term.factors, [&](uint32_t factor, unsigned power) {
      if (isOpen(variableOf(factor)))
        visit(factor, power);
    });
  }

  double mostOf(const Term &term, int sign) const {
    const Interval range = rangeOf(term, bounds);
    return sign > 0 ? range.upper : -range.lower;
  }

  /// A lower bound on the derivative of the signed term.
  double leastSlope(Term term, double sign, uint32_t factor, unsigned power) const {
    term.factors.erase(std::ranges::find(term.factors, factor));
    term.coefficient *= sign * direction * power;
    return rangeOf(term, bounds).lower;
  }

  bool isDifference(const Term &term, const Term &other) const {
    return term.factors.size() == 1 && other.factors.size() == 1 &&
           other.coefficient == -term.coefficient && isOpen(variableOf(other.factors[0]));
  }

  void raiseFloor(size_t variable, double least) {
    needs[variable].floor = std::max(needs[variable].floor, std::ceil(least));
  }

  void addDifference(uint32_t held, uint32_t holder, double distance) {
    needs[held].isHeldUp = true;
    needs[holder].holdsUp.push_back(held);
    needs[holder].step = std::max(needs[holder].step, std::ceil(distance));
  }

  void spreadEndlessFloors() {
    std::vector<uint32_t> pending;
    for (uint32_t variable = 0; variable < needs.size(); ++variable)
      if (needs[variable].floor == HUGE_VAL)
        pending.push_back(variable);
    while (!pending.empty()) {
      const Need &need = needs[pending.back()];
      pending.pop_back();
      for (const uint32_t held : need.holdsUp)
        if (std::exchange(needs[held].floor, HUGE_VAL) != HUGE_VAL)
          pending.push_back(held);
    }
  }

  bool bound(size_t variable, double limit) {
    const bool isUseful = isOpen(variable) && std::abs(limit) <= Variable::largestBound;
    if (isUseful)
      (direction > 0 ? bounds[variable].upper : bounds[variable].lower) = direction * limit;
    return isUseful;
  }

  std::span<Interval> bounds;
  int direction;
  std::vector<Need> needs;
};

} // namespace

bool boundByDominance(const Model &model, std::span<const Indicator> indicators,
                      std::span<Interval> bounds, int direction, bool movesTogether) {
  Dominance dominance(bounds, direction);
  dominance.addObjective(model.objective, model.asMinimum(1));
  const auto add = [&](const Constraint &constraint) {
    for (const int sign : sidesOf(constraint))
      dominance.addInequality(constraint.difference, sign);
  };
  std::ranges::for_each(model.constraints, add);
  // A move that keeps a constraint whenever it held also keeps it under any condition.
  std::ranges::for_each(indicators, add, &Indicator::constraint);
  return movesTogether ? dominance.boundGroups() : dominance.boundSingles();
}

} // namespace qopt
