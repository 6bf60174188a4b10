#include "core/Model.h"

#include "core/Pauli.h"

#include <cmath>

namespace qopt {

bool Constraint::holds(std::span<const int64_t> values) const {
  // Whole numbers are exact. Fractions such as 0.1 are allowed the error of their rounding.
  long double sum = 0;
  double rounding = 0;
  for (const Term &term : difference.terms()) {
    const double value = evaluate(term, values);
    sum += value;
    if (term.coefficient != std::round(term.coefficient))
      rounding += tolerance * std::abs(value);
  }
  return (relation == Relation::GreaterEqual || sum <= rounding) &&
         (relation == Relation::LessEqual || sum >= -rounding);
}

std::string tooManyVariables() {
  return "a problem may have at most " + countOf(qubitLimit, "variable");
}

uint32_t Model::addVariable(Variable variable) {
  if (variables.size() == qubitLimit)
    throw Error(tooManyVariables());
  variables.push_back(std::move(variable));
  return variableFactor(variables.back().kind, variables.size() - 1);
}

} // namespace qopt
