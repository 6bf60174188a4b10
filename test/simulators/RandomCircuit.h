#pragma once

#include "core/Circuit.h"
#include "core/Hamiltonian.h"
#include "core/Random.h"

#include <map>

namespace qopt::test {

/// A circuit and the values of one call, drawn step by step.
class RandomCircuit {
public:
  RandomCircuit(uint64_t seed, uint32_t qubits, StartKind start) : random(seed, 0) {
    circuit.qubits = qubits;
    circuit.start = {start, {}, static_cast<uint32_t>(random.below(qubits + 1))};
    std::vector<double> bits(qubits);
    for (double &bit : bits)
      bit = static_cast<double>(random.below(2));
    if (start == StartKind::Bits)
      circuit.start.bits = array(bits);
  }

  /// Strings of the given letters, with a degree out of `degrees` where the width allows.
  HamiltonianPtr hamiltonian(std::string_view letters, const std::vector<uint32_t> &degrees,
                             size_t terms, bool isInteger = false) {
    TermSum sum({{}, random.normal()});
    for (size_t term = 0; term < terms; ++term) {
      std::map<uint32_t, char> chosen;
      const uint32_t degree = std::min(degrees[random.below(degrees.size())], circuit.qubits);
      while (chosen.size() < degree)
        chosen[random.below(circuit.qubits)] = letters[random.below(letters.size())];
      PauliString string;
      for (const auto &[qubit, letter] : chosen)
        string.push_back(
            pauliFactor(static_cast<Pauli>(std::string_view("IXZY").find(letter)), qubit));
      sum.add({string, isInteger ? static_cast<double>(random.below(7)) - 3 : random.normal()});
    }
    return std::make_shared<Hamiltonian>(sum, circuit.qubits);
  }

  HamiltonianPtr mixer() const {
    TermSum sum;
    for (uint32_t qubit = 0; qubit < circuit.qubits; ++qubit)
      sum.add({{pauliFactor(Pauli::X, qubit)}, 1});
    return std::make_shared<Hamiltonian>(sum, 0);
  }

  void evolve(const HamiltonianPtr &generator, double time, uint32_t steps = 0) {
    circuit.steps.emplace_back(EvolveStep{generator->strings, array(generator->coefficients),
                                          scalar(time),
                                          classifyEvolution(*generator->strings, steps), steps});
  }

  void addGate() {
    const GateInfo &info = allGates()[random.below(allGates().size())];
    if (info.qubits > circuit.qubits || !info.isInLanguage)
      return;
    GateStep step{info.gate, {static_cast<uint32_t>(random.below(circuit.qubits))}};
    if (info.qubits == 2)
      step.qubits.push_back((step.qubits[0] + 1 + random.below(circuit.qubits - 1)) %
                            circuit.qubits);
    if (info.hasAngle)
      step.angle = scalar(2 * random.normal());
    circuit.steps.emplace_back(step);
  }

  ScalarOperand scalar(double value) {
    arguments.scalars.push_back(value);
    return {static_cast<uint32_t>(arguments.scalars.size() - 1)};
  }

  RandomStream random;
  Circuit circuit;
  CircuitArguments arguments;

private:
  ArrayOperand array(const std::vector<double> &values) {
    arguments.arrays.push_back(std::make_shared<std::vector<double>>(values));
    return {static_cast<uint32_t>(arguments.arrays.size() - 1)};
  }
};

} // namespace qopt::test
