#include "core/encoding/Weights.h"

#include "core/Polling.h"
#include "core/encoding/FeasiblePoint.h"

#include <algorithm>
#include <cmath>

namespace qopt {
namespace {

size_t indexOf(Literal literal) { return 2 * variableOf(literal.factor) + literal.high; }

/// The literals that might raise a penalty by turning false, each once.
std::vector<size_t> literalsRelied(const Penalty &penalty) {
  Polling::poll();
  std::vector<size_t> relied;
  for (const Term &term : penalty.constraint.excess.terms()) {
    const auto isBinary = [](uint32_t factor) { return kindOf(factor) == VariableKind::Binary; };
    const bool hasDirection = penalty.isMonotone && (term.factors.size() == 1 ||
                                                     std::ranges::all_of(term.factors, isBinary));
    for (const uint32_t factor : term.factors)
      for (const bool high : {false, true})
        if (!hasDirection || high == (term.coefficient < 0))
          relied.push_back(indexOf({factor, high}));
  }
  std::ranges::sort(relied);
  relied.erase(std::unique(relied.begin(), relied.end()), relied.end());
  return relied;
}

class Repairs {
public:
  Repairs(const TermSum &cost, std::span<const Penalty> penalties, uint32_t qubits)
      : losses(size_t{2} * qubits), reliers(losses.size()) {
    for (const Term &term : cost.terms()) {
      Polling::poll();
      for (const uint32_t factor : term.factors) {
        // What the term rises by when this variable goes from its low value to its high one.
        Term rest = term;
        rest.factors.erase(std::find(rest.factors.begin(), rest.factors.end(), factor));
        rest.coefficient *= kindOf(factor) == VariableKind::Spin ? 2 : 1;
        const Interval rise = rangeOf(rest);
        losses[indexOf({factor, true})] -= rise.lower;
        losses[indexOf({factor, false})] += rise.upper;
      }
    }
    for (const Penalty &penalty : penalties)
      for (const size_t literal : literalsRelied(penalty))
        ++reliers[literal];
  }

  /// The most that mending a violation loses, per unit of penalty. Infinite if nothing is proved.
  double boundFor(const Penalty &penalty) const {
    const TermSum &excess = penalty.constraint.excess;
    const std::vector<size_t> own = literalsRelied(penalty);
    const auto lossOf = [&](Literal literal) {
      const size_t index = indexOf(literal);
      return reliers[index] > std::ranges::binary_search(own, index) ? HUGE_VAL
                                                                     : std::max(losses[index], 0.0);
    };
    double allAtOnce = 0;
    if (excess.degree() != 1 || (!penalty.isMonotone && !penalty.constraint.isEquality)) {
      for (const uint32_t factor : supportOf(excess))
        allAtOnce += std::max(lossOf({factor, true}), lossOf({factor, false}));
      return allAtOnce;
    }
    Packing packing = Packing::of(excess);
    for (const auto &[literal, size] : packing.items)
      allAtOnce += std::max(lossOf(literal), penalty.isMonotone ? 0 : lossOf(literal.negated()));
    if (penalty.form == PenaltyForm::Table || (!penalty.isMonotone && packing.items[0].size != 1))
      return allAtOnce;

    const double tooMany = oneFlip(packing, lossOf);
    if (penalty.isMonotone)
      return tooMany;
    packing.room = static_cast<double>(packing.items.size()) - packing.room;
    return std::max(tooMany,
                    oneFlip(packing, [&](Literal literal) { return lossOf(literal.negated()); }));
  }

private:
  /// The dearest literals that fit together are never too much alone, so a violation has a cheaper
  /// one to switch off.
  template <typename LossOf>
  static double oneFlip(const Packing &packing, LossOf lossOf) {
    std::vector<std::pair<double, double>> byLoss;
    for (const auto &[literal, size] : packing.items)
      byLoss.emplace_back(lossOf(literal), size);
    std::ranges::sort(byLoss, std::greater());
    for (double filled = 0; const auto &[loss, size] : byLoss)
      if ((filled += size) > packing.room)
        return loss;
    return 0;
  }

  std::vector<double> losses; ///< Per literal, the most that making it false adds to the cost.
  std::vector<uint32_t> reliers;
};

} // namespace

std::vector<SafeWeight> safeWeights(const TermSum &cost, Interval range,
                                    std::span<const Penalty> penalties, uint32_t qubits) {
  if (penalties.empty())
    return {};
  const Repairs repairs(cost, penalties, qubits);
  std::vector<SafeWeight> weights;
  for (const Penalty &penalty : penalties)
    weights.push_back({.bound = repairs.boundFor(penalty), .proof = Proof::Repair});

  SafeWeight general{.bound = range.upper - range.lower};
  if (std::ranges::any_of(weights,
                          [](const SafeWeight &weight) { return std::isinf(weight.bound); }))
    if (const auto reached = costOfFeasiblePoint(cost, penalties, qubits))
      general = {.bound = std::max(*reached - range.lower, 0.0), .proof = Proof::Gap};

  double smallest = HUGE_VAL;
  for (const Term &term : cost.terms())
    if (!term.factors.empty())
      smallest = std::min(smallest, std::abs(term.coefficient));
  for (SafeWeight &weight : weights) {
    if (general.bound < weight.bound)
      weight = general;
    // A hair above the bound would be safe too, but a sampler could hardly tell the difference.
    weight.chosen = weight.bound + std::max(weight.bound / 16, std::isinf(smallest) ? 1 : smallest);
  }
  return weights;
}

} // namespace qopt
