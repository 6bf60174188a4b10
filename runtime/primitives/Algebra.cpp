#include "runtime/primitives/Binding.h"
#include "runtime/values/Values.h"

#include <algorithm>

// Arithmetic on Hamiltonians and polynomials. The left operand is consumed, so a sum grows in
// place.

namespace qopt {
namespace {

void combine(HamiltonianValue &result, const HamiltonianValue &operand) {
  result.size = std::max(result.size, operand.size);
  if (!result.origin)
    result.origin = operand.origin;
}

void combine(PolynomialValue &result, const PolynomialValue &operand) {
  if (result.owner != 0 && operand.owner != 0 && result.owner != operand.owner)
    throw Error("this mixes the variables of two problems");
  result.owner = std::max(result.owner, operand.owner);
}

template <typename Sum>
Ref<Sum> constant(double value) {
  return make<Sum>(TermSum({{}, value}));
}

template <typename Sum, int Sign>
Ref<Sum> add(Ref<Sum> left, const Sum &right) {
  left = unshared(std::move(left));
  combine(*left, right);
  left->sumToChange().add(right.sum(), Sign);
  return left;
}

template <typename Sum>
Ref<Sum> scale(Ref<Sum> sum, double factor) {
  sum = unshared(std::move(sum));
  sum->sumToChange().scale(factor);
  return sum;
}

template <typename Sum>
Ref<Sum> divide(Ref<Sum> sum, double divisor) {
  if (divisor == 0)
    throw Error("division by zero");
  sum = unshared(std::move(sum));
  sum->sumToChange().divide(divisor);
  return sum;
}

template <typename Sum>
Ref<Sum> multiply(Ref<Sum> left, const Sum &right) {
  constexpr auto product =
      std::is_same_v<Sum, PolynomialValue> ? multiplyPolynomials : multiplyPaulis;
  Ref<Sum> result = make<Sum>(product(left->sum(), right.sum()));
  combine(*result, *left);
  combine(*result, right);
  return result;
}

template <typename Sum>
Ref<Sum> power(Ref<Sum> base, int64_t exponent) {
  // A power takes one multiplication per unit of its exponent, so this bounds their number.
  constexpr size_t highestPower = 10'000;
  if (checkedCount(exponent, "the power") > highestPower)
    throw Error("this power is above the limit of " + std::to_string(highestPower));
  Ref<Sum> result = constant<Sum>(1);
  combine(*result, *base);
  for (int64_t factor = 0; factor < exponent; ++factor) {
    Run::current().poll();
    result = multiply(std::move(result), *base);
  }
  return result;
}

template <Pauli Letter>
Ref<HamiltonianValue> pauli(int64_t qubit) {
  if (qubit < 0 || qubit >= qubitLimit)
    throw Error("there is no qubit " + std::to_string(qubit),
                "qubits go from 0 to " + std::to_string(qubitLimit - 1));
  return make<HamiltonianValue>(TermSum({{pauliFactor(Letter, qubit)}, 1}), qubit + 1);
}

/// Loops ask for the same ones over and over, so the last of each parity of size is kept.
Ref<HamiltonianValue> mixer(int64_t size) {
  if (checkedCount(size, "the number of qubits") > qubitLimit)
    throw Error("a circuit may have at most " + countOf(qubitLimit, "qubit"));
  HamiltonianPtr &last = Run::current().mixers[size % 2];
  if (!last || last->size != size) {
    TermSum sum;
    for (uint32_t qubit = 0; qubit < size; ++qubit)
      sum.add({{pauliFactor(Pauli::X, qubit)}, 1});
    last = std::make_shared<Hamiltonian>(sum, size);
  }
  return make<HamiltonianValue>(last);
}

Ref<Sequence> termSizes(const HamiltonianValue &value) {
  Ref<Sequence> sizes = make<Sequence>("[i", 0);
  for (const PauliString &string : value.varying()->strings->strings())
    sizes->append(string.size());
  return sizes;
}

Ref<Sequence> termsOf(const HamiltonianValue &value) {
  const Hamiltonian &hamiltonian = *value.get();
  Ref<Sequence> terms = make<Sequence>("[o", hamiltonian.coefficients.size());
  for (size_t term = 0; term < terms->size(); ++term) {
    Polling::pollAt(term);
    const PauliString &string = (*hamiltonian.strings)[term];
    std::vector<uint32_t> qubits;
    std::string letters;
    for (const uint32_t factor : string) {
      qubits.push_back(qubitOf(factor));
      letters += "IXZY"[static_cast<size_t>(letterOf(factor))];
    }
    terms->replace(term, packed("(rooo coefficient,qubits,letters,operator",
                                {Real::of(hamiltonian.coefficients[term]).bits,
                                 intArray(qubits).leak(), make<Text>(letters).leak(),
                                 make<HamiltonianValue>(TermSum({string, 1}), value.size).leak()})
                             .leak());
  }
  return terms;
}

/// The Hamiltonian on `qubits`, renumbered from 0, with every other Z replaced by its value.
Ref<HamiltonianValue> given(const HamiltonianValue &value, const Sequence &qubits,
                            const Sequence &spins) {
  const Hamiltonian &whole = *value.get();
  whole.requireDiagonal("fixing spins");
  if (spins.size() < whole.size)
    throw Error("there are " + countOf(spins.size(), "spin") + " for " +
                countOf(whole.size, "qubit"));
  std::vector<uint32_t> kept(qubits.size());
  for (size_t place = 0; place < kept.size(); ++place)
    kept[place] = spins.checkedIndex(qubits.intAt(place));
  return make<HamiltonianValue>(whole.given(kept, numbersOf(spins)), kept.size());
}

} // namespace

std::vector<Primitive> algebraPrimitives() {
  using H = HamiltonianValue;
  using P = PolynomialValue;
  return {
      bind<constant<H>>("hamiltonian_of"),
      bind<add<H, 1>>("hamiltonian_add"),
      bind<add<H, -1>>("hamiltonian_subtract"),
      bind<scale<H>>("hamiltonian_scale"),
      bind<divide<H>>("hamiltonian_divide"),
      bind<multiply<H>>("hamiltonian_multiply"),
      bind<power<H>>("hamiltonian_power"),
      bind<constant<P>>("polynomial_of"),
      bind<add<P, 1>>("polynomial_add"),
      bind<add<P, -1>>("polynomial_subtract"),
      bind<scale<P>>("polynomial_scale"),
      bind<divide<P>>("polynomial_divide"),
      bind<multiply<P>>("polynomial_multiply"),
      bind<power<P>>("polynomial_power"),
      bind<pauli<Pauli::X>>("pauli_X"),
      bind<pauli<Pauli::Y>>("pauli_Y"),
      bind<pauli<Pauli::Z>>("pauli_Z"),
      bind<[](const H &value) { return value.size; }>("hamiltonian_size"),
      bind<[](const H &value) { return value.get()->degree(); }>("hamiltonian_degree"),
      bind<[](const H &value) { return value.get()->constant; }>("hamiltonian_constant"),
      bind<cached<[](const H &value) { return realArray(value.varying()->coefficients); }>>(
          "hamiltonian_coefficients"),
      bind<cached<termsOf>>("hamiltonian_terms"),
      bind<cached<termSizes>>("hamiltonian_term_sizes"),
      bind<mixer>("x_mixer"),
      bind<given>("given"),
  };
}

} // namespace qopt
