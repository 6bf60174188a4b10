#include "core/Hamiltonian.h"

#include "core/Diagnostic.h"
#include "core/Numbers.h"
#include "core/Polling.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace qopt {

Hamiltonian::Hamiltonian(const TermSum &sum, uint32_t leastSize) : constant(sum.constant()) {
  std::vector<PauliString> list;
  list.reserve(sum.terms().size());
  coefficients.reserve(sum.terms().size());
  for (const Term &term : sum.terms()) {
    if (term.factors.empty())
      continue;
    Polling::pollAt(list.size());
    list.push_back(term.factors);
    coefficients.push_back(term.coefficient);
  }
  strings = std::make_shared<PauliList>(std::move(list));
  size = std::max(leastSize, strings->width());
}

TermSum Hamiltonian::toSum() const {
  TermSum sum({{}, constant});
  for (size_t term = 0; term < coefficients.size(); ++term)
    sum.add({(*strings)[term], coefficients[term]});
  return sum;
}

double Hamiltonian::energy(std::span<const uint64_t> bits) const {
  double sum = constant;
  for (size_t term = 0; term < coefficients.size(); ++term) {
    uint64_t parity = 0;
    for (const uint32_t factor : (*strings)[term])
      parity ^= bits[qubitOf(factor) / 64] >> (qubitOf(factor) % 64);
    sum += coefficients[term] * (1 - 2 * static_cast<double>(parity & 1));
  }
  return sum;
}

TermSum Hamiltonian::given(std::span<const uint32_t> qubits, std::span<const double> spins) const {
  std::vector<uint32_t> places(spins.size(), UINT32_MAX);
  for (uint32_t place = 0; place < qubits.size(); ++place)
    if (std::exchange(places[qubits[place]], place) != UINT32_MAX)
      throw Error("qubit " + std::to_string(qubits[place]) + " is listed twice");
  TermSum sum;
  double offset = constant;
  for (size_t index = 0; index < coefficients.size(); ++index) {
    Polling::pollAt(index);
    Term term{{}, coefficients[index]};
    for (const uint32_t factor : (*strings)[index]) {
      if (const uint32_t place = places[qubitOf(factor)]; place != UINT32_MAX)
        term.factors.push_back(pauliFactor(Pauli::Z, place));
      else
        term.coefficient *= spins[qubitOf(factor)];
    }
    std::ranges::sort(term.factors);
    if (term.factors.empty())
      offset += term.coefficient;
    else
      sum.add(std::move(term));
  }
  sum.add({{}, offset});
  return sum;
}

void Hamiltonian::requireDiagonal(std::string_view use) const {
  if (strings->isDiagonal())
    return;
  for (const PauliString &string : strings->strings())
    for (const uint32_t factor : string)
      if (letterOf(factor) != Pauli::Z)
        throw Error(std::string(use) + " needs a Hamiltonian made of Z only, but this one has " +
                        toString(string),
                    "use expect(state, H) for terms with X or Y");
}

bool Hamiltonian::operator==(const Hamiltonian &other) const {
  return this == &other || (size == other.size && constant == other.constant &&
                            coefficients == other.coefficients && *strings == *other.strings);
}

std::string toString(const Hamiltonian &hamiltonian) {
  std::string text;
  if (hamiltonian.constant != 0 || hamiltonian.coefficients.empty())
    text = formatReal(hamiltonian.constant);
  for (size_t term = 0; term < hamiltonian.coefficients.size(); ++term) {
    Polling::pollAt(term);
    const double coefficient = hamiltonian.coefficients[term];
    if (text.empty())
      text += coefficient < 0 ? "-" : "";
    else
      text += coefficient < 0 ? " - " : " + ";
    if (std::abs(coefficient) != 1)
      text += formatReal(std::abs(coefficient)) + " ";
    text += toString((*hamiltonian.strings)[term]);
  }
  return text;
}

} // namespace qopt
