#include "core/encoding/Penalty.h"

#include "core/Polling.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace qopt {
namespace {

/// A product of k literals is 2^k Pauli strings.
constexpr size_t longestClause = 6;

/// The excess on each assignment of `support`, where bit i of the index makes factor i high.
std::vector<double> tabulate(const TermSum &excess, std::span<const uint32_t> support) {
  std::vector<double> table(size_t{1} << support.size());
  for (const Term &term : excess.terms()) {
    size_t binaries = 0;
    size_t spins = 0;
    for (const uint32_t factor : term.factors)
      (kindOf(factor) == VariableKind::Spin ? spins : binaries) |=
          size_t{1} << (std::ranges::lower_bound(support, factor) - support.begin());
    for (size_t index = 0; index < table.size(); ++index)
      if ((index & binaries) == binaries)
        table[index] +=
            std::popcount(~index & spins) % 2 == 0 ? term.coefficient : -term.coefficient;
  }
  return table;
}

Interval rangeOnQubits(const TermSum &excess) {
  // The exact range needs a table that doubles with each qubit, so more qubits get only a bound.
  constexpr size_t mostTabulated = 12;
  const std::vector<uint32_t> support =
      excess.degree() > 1 ? supportOf(excess) : std::vector<uint32_t>();
  if (support.empty() || support.size() > mostTabulated)
    return rangeOf(excess);
  const auto [lower, upper] = std::ranges::minmax(tabulate(excess, support));
  return {lower, upper};
}

/// Cuts down each coefficient that is larger than it takes to settle a linear inequality.
TermSum saturated(const TermSum &excess, double most) {
  TermSum result({{}, most});
  for (const auto &[literal, size] : Packing::of(excess).items)
    result.add(literal.negated().indicator(), -std::min(size, most));
  result.removeZeros();
  return result;
}

/// The index of the first item after `first` that fits beside it.
size_t firstCompanion(const Packing &packing, size_t first) {
  const double left = packing.room - packing.items[first].size;
  return std::partition_point(packing.items.begin() + static_cast<ptrdiff_t>(first) + 1,
                              packing.items.end(),
                              [&](const Packing::Item &item) { return item.size > left; }) -
         packing.items.begin();
}

/// Whether every set of literals fits, unless two of them alone are too much.
bool isPairwise(const Packing &packing) {
  std::vector<double> sizeFrom(packing.items.size() + 1);
  for (size_t index = packing.items.size(); index-- > 0;)
    sizeFrom[index] = sizeFrom[index + 1] + packing.items[index].size;
  for (size_t first = 0; first < packing.items.size(); ++first)
    if (packing.items[first].size + sizeFrom[firstCompanion(packing, first)] > packing.room)
      return false;
  return true;
}

TermSum pairsOf(const Packing &packing) {
  TermSum pairs;
  for (size_t first = 0; first < packing.items.size(); ++first) {
    Polling::poll();
    const size_t end = firstCompanion(packing, first);
    // Smaller items have no more rivals than this one.
    if (end == first + 1)
      break;
    TermSum rivals;
    for (size_t second = first + 1; second < end; ++second)
      rivals.add(packing.items[second].literal.indicator());
    pairs.add(multiplyPolynomials(packing.items[first].literal.indicator(), rivals));
  }
  return pairs;
}

TermSum violationsOf(const TermSum &excess) {
  const std::vector<uint32_t> support = supportOf(excess);
  const std::vector<double> table = tabulate(excess, support);
  TermSum violations;
  for (size_t index = 0; index < table.size(); ++index) {
    if (table[index] <= 0)
      continue;
    TermSum product({{}, 1});
    for (size_t bit = 0; bit < support.size(); ++bit)
      product =
          multiplyPolynomials(product, Literal{support[bit], (index >> bit & 1) != 0}.indicator());
    violations.add(product);
  }
  return violations;
}

PenaltyForm inequalityForm(const TermSum &excess, Interval range, double least,
                           bool prefersQuadratic) {
  const size_t degree = excess.degree();
  const size_t qubits = supportOf(excess).size();
  if (range.lower == 0)
    return PenaltyForm::Excess;
  if (degree == 1) {
    const Packing packing = Packing::of(excess);
    if (isPairwise(packing))
      return PenaltyForm::Pairs;
    if (range.upper <= packing.items.back().size && qubits <= longestClause && !prefersQuadratic)
      return PenaltyForm::Clause;
  }
  if (least == -1)
    return PenaltyForm::TwoValues;
  // A table is used where its degree is about that of the square.
  if (qubits <= (prefersQuadratic ? 2 : std::clamp<size_t>(2 * degree, 3, longestClause)))
    return PenaltyForm::Table;
  return least == 0 ? PenaltyForm::Square : PenaltyForm::Slack;
}

} // namespace

Packing Packing::of(const TermSum &excess) {
  Packing packing{.room = -rangeOf(excess).lower};
  for (const Term &term : excess.terms())
    if (!term.factors.empty())
      packing.items.push_back(
          {{term.factors[0], term.coefficient > 0},
           std::abs(term.coefficient) * (kindOf(term.factors[0]) == VariableKind::Spin ? 2 : 1)});
  std::ranges::stable_sort(packing.items, std::greater(), &Item::size);
  return packing;
}

Penalty Penalty::choose(WholeForm constraint, double least, bool keepsUnits,
                        bool prefersQuadratic) {
  Interval range = rangeOnQubits(constraint.excess);
  if (!constraint.canHold || range.lower > 0 || least > 0 ||
      (constraint.isEquality && range.upper < 0))
    return {{}, PenaltyForm::NeverHolds};
  if (range.upper <= 0 && (!constraint.isEquality || range.lower == 0))
    return {{}, PenaltyForm::AlwaysHolds};
  if (constraint.isEquality) {
    if (keepsUnits || (range.lower < 0 && range.upper > 0))
      return {std::move(constraint), PenaltyForm::Square};
    constraint.excess.scale(range.lower < 0 ? -1 : 1);
    constraint.isEquality = false;
    return {std::move(constraint), PenaltyForm::Excess, 0, true};
  }

  if (!keepsUnits && constraint.excess.degree() == 1 && least <= range.lower) {
    if (auto simpler = divided(saturated(constraint.excess, range.upper), false)) {
      simpler->unit *= constraint.unit;
      constraint = std::move(*simpler);
      range = rangeOf(constraint.excess);
      least = range.lower;
    }
  }
  least = std::max(least, range.lower);
  const PenaltyForm form = inequalityForm(constraint.excess, range, least, prefersQuadratic);
  const bool isParabola =
      form == PenaltyForm::Slack || form == PenaltyForm::TwoValues || form == PenaltyForm::Square;
  return {std::move(constraint), form, form == PenaltyForm::Slack ? -least : 0,
          !isParabola || least == range.lower};
}

TermSum Penalty::polynomial(const TermSum &slack) const {
  TermSum excess = constraint.excess;
  switch (form) {
  case PenaltyForm::AlwaysHolds:
  case PenaltyForm::NeverHolds:
  case PenaltyForm::Excess:
    return excess;
  case PenaltyForm::Pairs:
    return pairsOf(Packing::of(excess));
  case PenaltyForm::Clause:
  case PenaltyForm::Table:
    return violationsOf(excess);
  case PenaltyForm::TwoValues:
    excess.add({{}, 1});
    excess.scale(0.5);
    return multiplyPolynomials(excess, constraint.excess);
  case PenaltyForm::Slack:
  case PenaltyForm::Square:
    break;
  }
  excess.add(slack);
  return multiplyPolynomials(excess, excess);
}

} // namespace qopt
