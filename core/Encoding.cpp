#include "core/Encoding.h"

#include "core/Diagnostic.h"
#include "core/Penalty.h"

namespace qopt {

Encoding::Code Encoding::codeFor(const Variable &variable, uint32_t firstQubit) {
  if (variable.kind == VariableKind::Spin)
    return Code(1, firstQubit, {-2});
  Code code{variable.lower, firstQubit, {}};
  // Powers of two, the last cut short so that every bit string stays within the bounds.
  for (int64_t left = variable.upper - variable.lower, power = 1; left > 0; power *= 2) {
    code.weights.push_back(std::min(power, left));
    left -= code.weights.back();
  }
  return code;
}

Encoding::Encoding(const Model &model) {
  uint32_t qubits = 0;
  for (const Variable &variable : model.variables) {
    codes.push_back(codeFor(variable, qubits));
    qubits += codes.back().weights.size();
    if (qubits > qubitLimit)
      throw Error("this problem needs more than the limit of " + countOf(qubitLimit, "qubit"));
  }
  TermSum sum = toPaulis(penalisedCost(model));
  sum.removeZeros();
  cost = std::make_shared<Hamiltonian>(sum, qubits);
}

TermSum Encoding::toPaulis(const TermSum &polynomial) const {
  // A bit is (1 - Z) / 2.
  std::vector<TermSum> operators(codes.size());
  for (size_t variable = 0; variable < codes.size(); ++variable) {
    const Code &code = codes[variable];
    operators[variable].add({{}, static_cast<double>(code.offset)});
    for (size_t bit = 0; bit < code.weights.size(); ++bit) {
      const double half = static_cast<double>(code.weights[bit]) / 2;
      operators[variable].add({{}, half});
      operators[variable].add({{pauliFactor(Pauli::Z, code.firstQubit + bit)}, -half});
    }
    operators[variable].removeZeros();
  }

  TermSum sum;
  for (const Term &term : polynomial.terms()) {
    const auto binaries = std::count_if(term.factors.begin(), term.factors.end(), [](uint32_t f) {
      return kindOf(f) == VariableKind::Binary;
    });
    if (binaries >= static_cast<ptrdiff_t>(std::bit_width(termLimit)))
      throw Error("a product of " + countOf(binaries, "binary variable") + " expands to 2^" +
                      std::to_string(binaries) + " terms, and the limit is " +
                      std::to_string(termLimit),
                  "split the product with helper variables");
    TermSum product({{}, term.coefficient});
    for (const uint32_t factor : term.factors)
      product = multiplyPaulis(product, operators[variableOf(factor)]);
    sum.add(product);
  }
  return sum;
}

std::vector<int64_t> Encoding::decode(std::span<const Code> codes, std::span<const uint64_t> bits) {
  std::vector<int64_t> values;
  values.reserve(codes.size());
  for (const Code &code : codes) {
    int64_t value = code.offset;
    for (size_t bit = 0, qubit = code.firstQubit; bit < code.weights.size(); ++bit, ++qubit)
      if (bits[qubit / 64] >> (qubit % 64) & 1)
        value += code.weights[bit];
    values.push_back(value);
  }
  return values;
}

} // namespace qopt
