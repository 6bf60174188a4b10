#include "formats/PauliSum.h"

#include "core/Pauli.h"
#include "core/Polling.h"
#include "formats/Polynomials.h"

#include <algorithm>

namespace qopt {

double PauliSum::coefficientOf(std::string_view text) {
  if (!text.ends_with('j'))
    return in.realOf(text, "a coefficient", true);
  size_t split = text.find_last_of("+-");
  if (split != text.npos && split > 0 && (text[split - 1] == 'e' || text[split - 1] == 'E'))
    split = text.find_last_of("+-", split - 1);
  split = split == text.npos ? 0 : split;
  const size_t start = text.find_first_not_of("+- ", split);
  const double imaginary = in.realOf(text.substr(start, text.size() - 1 - start), "a number");
  const std::string_view real = text.substr(0, split);
  const double value =
      real.empty() ? 0 : in.realOf(real.substr(0, real.find(' ')), "a coefficient");
  constexpr double rounding = 1e-12;
  if (std::abs(imaginary) > rounding * std::max(std::abs(value), 1.0))
    in.failAt(in.offsetOf(text), "this coefficient is not real");
  return value;
}

void PauliSum::addLetter(const char &letter, size_t qubit) {
  if (qubit >= qubitLimit)
    in.failAt(in.offsetOf({&letter, 1}), tooManyVariables());
  size = std::max(size, qubit + 1);
  if (std::string_view("IXYZ").find(letter) == std::string_view::npos)
    in.failAt(in.offsetOf({&letter, 1}), "expected a label such as IZZ");
  if (letter == 'I')
    return;
  if (onTerm) {
    offset = in.offsetOf({&letter, 1});
    factors.push_back(pauliFactor(letter == 'X'   ? Pauli::X
                                  : letter == 'Y' ? Pauli::Y
                                                  : Pauli::Z,
                                  qubit));
    return;
  }
  if (letter != 'Z' && needsDiagonal)
    in.failAt(in.offsetOf({&letter, 1}), "this Hamiltonian has " + quote({&letter, 1}) +
                                             ", but a cost function has only the letters I and Z");
  factors.push_back(variableFactor(VariableKind::Spin, qubit));
}

void PauliSum::addLabel(std::string_view label) {
  // PennyLane writes the identity as a lone I.
  if (label == "I")
    return;
  if (labelSize != 0 && labelSize != label.size())
    in.failAt(in.offsetOf(label), "this label is not as long as those before it");
  labelSize = label.size();
  for (size_t qubit = 0; qubit < label.size(); ++qubit)
    addLetter(label[label.size() - 1 - qubit], qubit);
}

void PauliSum::addTerm(double coefficient) {
  Polling::poll();
  constants += factors.empty();
  std::sort(factors.begin(), factors.end());
  ++terms;
  if (onTerm) {
    if (std::ranges::adjacent_find(factors, {}, qubitOf) != factors.end())
      in.failAt(offset, "this term has two letters on one qubit");
    return onTerm(std::exchange(factors, {}), coefficient, offset);
  }
  Term term{{}, coefficient};
  forEachPower(std::exchange(factors, {}), [&](uint32_t factor, unsigned power) {
    if (power % 2 == 1)
      term.factors.push_back(factor);
  });
  model.objective.add(std::move(term));
}

Model PauliSum::finish() {
  if (terms == 0)
    in.failAt(0, "this file holds no Pauli strings");
  for (int64_t spin = 0; std::cmp_less(spin, size); ++spin) {
    Polling::poll();
    model.addVariable({indexedName(VariableKind::Spin, spin), VariableKind::Spin});
  }
  return std::move(model);
}

} // namespace qopt
