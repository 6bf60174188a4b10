#include "core/Model.h"

#include "core/Pauli.h"

#include <algorithm>
#include <cmath>

namespace qopt {
namespace {

template <typename Number>
bool holdsAt(const Constraint &constraint, std::span<const Number> values) {
  // Whole numbers are exact. Fractions such as 0.1 are allowed the error of their rounding.
  long double sum = 0;
  double rounding = 0;
  bool hasContinuous = false;
  for (const Term &term : constraint.difference.terms()) {
    const double value = evaluate(term, values);
    sum += value;
    const bool isContinuous =
        std::is_floating_point_v<Number> &&
        std::ranges::count(term.factors, VariableKind::Continuous, kindOf) > 0;
    hasContinuous |= isContinuous;
    if (isContinuous || term.coefficient != std::round(term.coefficient))
      rounding += Constraint::tolerance * std::abs(value);
  }
  if (hasContinuous)
    rounding += Constraint::continuousTolerance;
  return (constraint.relation == Relation::GreaterEqual || sum <= rounding) &&
         (constraint.relation == Relation::LessEqual || sum >= -rounding);
}

} // namespace

bool Constraint::holds(std::span<const int64_t> values) const { return holdsAt(*this, values); }
bool Constraint::holds(std::span<const double> values) const { return holdsAt(*this, values); }

std::string tooManyVariables() {
  return "a problem may have at most " + countOf(qubitLimit, "variable");
}

uint32_t Model::addVariable(Variable variable) {
  if (variables.size() == qubitLimit)
    throw Error(tooManyVariables());
  variables.push_back(std::move(variable));
  return variableFactor(variables.back().kind, variables.size() - 1);
}

bool Model::isDiscrete() const { return std::ranges::all_of(variables, &Variable::isDiscrete); }

void Model::requireDiscrete() const {
  const auto variable = std::ranges::find_if_not(variables, &Variable::isDiscrete);
  if (variable == variables.end())
    return;
  const bool isContinuous = variable->kind == VariableKind::Continuous;
  const std::string side = variable->upper == Variable::noBound ? "above" : "below";
  throw Error(Diagnostic{
      .place = variable->origin == 0 ? Excerpt() : locate(variable->origin),
      .message = "the variable " + quote(variable->name) +
                 (isContinuous ? " is continuous" : " is unbounded " + side) +
                 ", so qubits cannot hold it",
      .help = std::string("solve the model classically with --method best; or ") +
              (isContinuous ? "declare the variable binary or general, or fix it"
                            : "give the variable finite bounds, or give --integer-bound N to keep "
                              "such integers within -N to N")});
}

} // namespace qopt
