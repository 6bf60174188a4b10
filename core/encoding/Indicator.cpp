#include "core/encoding/Indicator.h"

#include "core/encoding/WholeForm.h"

namespace qopt {

std::span<const int> sidesOf(const Constraint &constraint) {
  static constexpr std::array signs{1, -1};
  return std::span(signs).subspan(constraint.relation == Relation::GreaterEqual ? 1 : 0,
                                  constraint.relation == Relation::Equal ? 2 : 1);
}

bool Indicator::removeStrictness() {
  if (!isStrict)
    return true;
  TermSum opposite = constraint.difference;
  opposite.scale(-sidesOf(constraint).front());
  std::optional<WholeForm> whole = divided(opposite, false);
  if (!whole)
    return false;
  constraint.difference = std::move(whole->excess);
  constraint.difference.add({{}, -1});
  constraint.relation = Relation::GreaterEqual;
  isStrict = false;
  return true;
}

void Indicator::addBigM(std::span<const Interval> bounds,
                        std::vector<Constraint> &constraints) const {
  for (const int sign : sidesOf(constraint)) {
    Accumulator most;
    for (const Term &term : constraint.difference.terms()) {
      const Interval range = rangeOf(term, bounds);
      most.add(sign > 0 ? range.upper : -range.lower);
    }
    const double largestExcess = most.withoutRounding();
    if (largestExcess <= 0)
      continue;
    Constraint &added = constraints.emplace_back(constraint);
    added.relation = sign > 0 ? Relation::LessEqual : Relation::GreaterEqual;
    for (const Literal condition : conditions)
      added.difference.add(condition.negated().indicator(), -sign * largestExcess);
    added.difference.removeZeros();
  }
}

} // namespace qopt
