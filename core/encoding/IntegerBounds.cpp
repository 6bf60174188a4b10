#include "core/encoding/IntegerBounds.h"

#include "core/encoding/Dominance.h"
#include "core/encoding/Presolve.h"

#include <algorithm>
#include <cmath>

namespace qopt {
namespace {

using Box = std::vector<Interval>;

bool isFinite(const Box &box) {
  return std::ranges::none_of(box, [](Interval range) { return std::isinf(range.magnitude()); });
}

class IntegerBounds {
public:
  IntegerBounds(const Model &model, std::span<const Indicator> indicators, size_t variables)
      : model(model), indicators(indicators), costs(variables), size(variables) {
    for (const Constraint &constraint : model.constraints)
      size += constraint.difference.terms().size();
    for (const Indicator &indicator : indicators)
      size += indicator.constraint.difference.terms().size();
    size += model.objective.terms().size();
    for (const Term &term : model.objective.terms())
      if (term.factors.size() == 1)
        costs[variableOf(term.factors[0])] = model.asMinimum(term.coefficient);
  }

  /// Each new bound may lead to others. Bounds of single variables are tighter, so they go first.
  void propagate(std::span<const Constraint> constraints, Box &box) const {
    const size_t rounds = std::clamp<size_t>(mostWork / size, 8, 1000);
    presolve(constraints, box);
    for (size_t round = 0; round < rounds && !isFinite(box); ++round) {
      const auto bound = [&](bool movesTogether) {
        const bool above = boundByDominance(model, indicators, box, 1, movesTogether);
        return boundByDominance(model, indicators, box, -1, movesTogether) || above;
      };
      if ((round >= rounds / 2 || !bound(false)) && !bound(true))
        return;
      presolve(constraints, box, 0);
    }
  }

  /// That the objective is no worse than at some feasible point, if a short search finds one.
  std::optional<Constraint> cutoff(const Box &box) const {
    // The reach grows fourfold each time, so the last attempt reaches about a million.
    constexpr int attempts = 11;
    for (int attempt = 0; attempt < attempts; ++attempt) {
      const double reach = std::pow(4, attempt);
      Box near = box;
      for (Interval &range : near) {
        const double centre = std::clamp(0.0, range.lower, range.upper);
        range = {std::isinf(range.lower) ? centre - reach : range.lower,
                 std::isinf(range.upper) ? centre + reach : range.upper};
      }
      if (const auto point = search(std::move(near), mostWork / attempts / size)) {
        const double value = evaluate(model.objective, *point);
        double magnitude = 0;
        for (const Term &term : model.objective.terms())
          magnitude += std::abs(evaluate(term, *point));
        Constraint cut{.difference = model.objective, .relation = Relation::LessEqual};
        cut.difference.add({{}, -value});
        cut.difference.scale(model.asMinimum(1));
        cut.difference.add({{}, -1e-12 * magnitude});
        return cut;
      }
    }
    return std::nullopt;
  }

private:
  static constexpr size_t mostWork = 4'000'000; ///< In terms visited, which takes about a second.

  /// Depth first, halving the narrowest range, and the cheaper half first.
  std::optional<std::vector<int64_t>> search(Box whole, size_t nodes) const {
    if (nodes == 0)
      return std::nullopt;
    std::vector<Constraint> constraints = model.constraints;
    for (const Indicator &indicator : indicators)
      indicator.addBigM(whole, constraints);
    std::vector<Box> pending{std::move(whole)};
    while (!pending.empty() && nodes-- > 0) {
      Box box = std::move(pending.back());
      pending.pop_back();
      if (std::ranges::count(presolve(constraints, box, 0), Verdict::NeverHolds) > 0)
        continue;
      std::vector<int64_t> point;
      for (size_t variable = 0; variable < box.size(); ++variable)
        point.push_back(
            std::llround(costs[variable] < 0 ? box[variable].upper : box[variable].lower));
      if (std::ranges::all_of(constraints, [&](const Constraint &row) { return row.holds(point); }))
        return point;
      const auto narrowest = std::ranges::min_element(box, {}, [](Interval range) {
        return range.isPoint() ? HUGE_VAL : range.upper - range.lower;
      });
      if (narrowest->isPoint())
        continue;
      const size_t variable = narrowest - box.begin();
      const double middle = std::floor((narrowest->lower + narrowest->upper) / 2);
      Box higher = box;
      higher[variable].lower = middle + 1;
      box[variable].upper = middle;
      if (costs[variable] < 0)
        std::swap(box, higher);
      pending.push_back(std::move(higher));
      pending.push_back(std::move(box));
    }
    return std::nullopt;
  }

  const Model &model;
  std::span<const Indicator> indicators;
  std::vector<double> costs; ///< The linear part of the objective, as a minimum.
  size_t size;
};

} // namespace

void boundIntegers(const Model &model, std::span<const Indicator> indicators,
                   std::vector<Interval> &bounds) {
  if (isFinite(bounds))
    return;
  const IntegerBounds finder(model, indicators, bounds.size());
  finder.propagate(model.constraints, bounds);
  const std::optional<Constraint> cutoff = isFinite(bounds) ? std::nullopt : finder.cutoff(bounds);
  if (!cutoff)
    return;
  std::vector<Constraint> constraints = model.constraints;
  constraints.push_back(*cutoff);
  Box narrowed = bounds;
  finder.propagate(constraints, narrowed);
  // The caller may bound the rest in a way that excludes the point of the cutoff.
  if (isFinite(narrowed))
    bounds = std::move(narrowed);
}

} // namespace qopt
