#include "core/Polling.h"
#include "solvers/portfolio/Simplification.h"

#include <algorithm>
#include <cmath>

namespace qopt::portfolio {
namespace {

struct Coupling {
  uint32_t factor;
  double weight;
};

/// The part of the cost that one bit multiplies.
struct Field {
  double constant = 0;
  std::vector<Coupling> couplings;
};

/// The bit's value in every optimum, if its two strongest couplings settle that whatever the other
/// bits are, and it takes a product to say how.
std::optional<TermSum> forcedValueOf(Field field) {
  std::vector<Coupling> &couplings = field.couplings;
  if (couplings.size() < 2)
    return std::nullopt;
  std::ranges::partial_sort(couplings, couplings.begin() + 2, std::greater(),
                            [](const Coupling &each) { return std::abs(each.weight); });
  double least = field.constant;
  double most = field.constant;
  for (const Coupling &coupling : std::span(couplings).subspan(2))
    (coupling.weight < 0 ? least : most) += coupling.weight;
  TermSum value;
  for (const bool first : {false, true}) {
    for (const bool second : {false, true}) {
      const double pull = (first ? couplings[0].weight : 0) + (second ? couplings[1].weight : 0);
      if (most + pull < 0)
        value.add(multiplyPolynomials(Literal{couplings[0].factor, first}.indicator(),
                                      Literal{couplings[1].factor, second}.indicator()));
      else if (least + pull <= 0)
        return std::nullopt;
    }
  }
  value.removeZeros();
  return value.degree() == 2 ? std::optional(value) : std::nullopt;
}

} // namespace

std::optional<Simplification> withoutAncillas(const Model &model) {
  const size_t size = model.variables.size();
  if (!model.constraints.empty() || model.objective.degree() != 2)
    return std::nullopt;
  std::vector<Field> fields(size);
  for (size_t index = 0; const auto &[factors, coefficient] : model.objective.terms()) {
    Polling::pollAt(index++);
    if (!std::ranges::all_of(factors,
                             [](uint32_t each) { return kindOf(each) == VariableKind::Binary; }))
      return std::nullopt;
    const double weight = model.asMinimum(coefficient);
    if (factors.size() == 1)
      fields[variableOf(factors[0])].constant = weight;
    for (size_t end = 0; factors.size() == 2 && end < 2; ++end)
      fields[variableOf(factors[end])].couplings.push_back({factors[1 - end], weight});
  }

  // Ancillas come last as a rule. What one follows from has to stay.
  std::vector<std::optional<TermSum>> values(size);
  std::vector<bool> mustStay(size);
  size_t count = 0;
  for (size_t bit = size; bit-- > 0;) {
    std::optional<TermSum> value =
        mustStay[bit] ? std::nullopt : forcedValueOf(std::move(fields[bit]));
    if (!value)
      continue;
    const std::vector<uint32_t> parents = supportOf(*value);
    if (values[variableOf(parents[0])] || values[variableOf(parents[1])])
      continue;
    mustStay[variableOf(parents[0])] = mustStay[variableOf(parents[1])] = true;
    values[bit] = std::move(value);
    ++count;
  }
  // A few are not worth losing the searches that need a quadratic cost.
  if (4 * count < size)
    return std::nullopt;
  return substituted(model, std::move(values));
}

} // namespace qopt::portfolio
