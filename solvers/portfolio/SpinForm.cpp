#include "solvers/portfolio/SpinForm.h"

#include "core/encoding/Qubits.h"
#include "solvers/heuristics/Search.h"

#include <algorithm>

namespace qopt::portfolio {

std::optional<SpinForm> SpinForm::of(const Model &model) {
  if (!model.constraints.empty() || !std::ranges::all_of(model.variables, [](const Variable &each) {
        return isTwoValued(each.kind);
      }))
    return std::nullopt;
  double expanded = 0;
  for (const Term &term : model.objective.terms())
    expanded += std::exp2(std::ranges::count(term.factors, VariableKind::Binary, kindOf));
  if (expanded > 4e6 + 16 * static_cast<double>(model.objective.terms().size()))
    return std::nullopt;
  TermSum cost;
  cost.add(model.objective, model.asMinimum(1));
  cost = toPaulis(std::move(cost));
  cost.removeZeros();
  SpinForm form{Hamiltonian(cost, model.variables.size())};
  for (const Variable &variable : model.variables)
    form.isSpin.push_back(variable.kind == VariableKind::Spin);
  return form;
}

std::vector<int64_t> SpinForm::valuesOf(std::span<const uint64_t> bits) const {
  std::vector<int64_t> values(isSpin.size());
  for (size_t index = 0; index < values.size(); ++index) {
    const int64_t bit = heuristics::bitAt(bits, index);
    values[index] = isSpin[index] ? 1 - 2 * bit : bit;
  }
  return values;
}

std::optional<double> SpinForm::sidelobeFactor() const {
  // The energy has 2 s[i] s[i + 2k], and 4 s[i] s[i + t] s[i + k] s[i + k + t] for 0 < t < k.
  if (cost.degree() != 4 || cost.coefficients.back() <= 0)
    return std::nullopt;
  const double factor = cost.coefficients.back() / 4;
  size_t expected = 0;
  for (size_t span = 2; span < cost.size; ++span)
    expected += (cost.size - span) * (span / 2);
  if (cost.coefficients.size() != expected)
    return std::nullopt;
  for (size_t term = 0; term < expected; ++term) {
    const PauliString &string = (*cost.strings)[term];
    const auto at = [&](size_t place) { return qubitOf(string[place]); };
    const bool fits = string.size() == 2 ? (at(1) - at(0)) % 2 == 0
                                         : string.size() == 4 && at(0) + at(3) == at(1) + at(2);
    if (!fits || cost.coefficients[term] != factor * static_cast<double>(string.size()))
      return std::nullopt;
  }
  return factor;
}

} // namespace qopt::portfolio
