#pragma once

#include "simulators/Instructions.h"

namespace qopt {

/// All of a circuit that the mean of one string depends on.
struct Cone {
  /// In an order that cones of one shape mostly agree on, whatever the qubits' numbers.
  std::vector<uint32_t> qubits;
  std::vector<const Instruction *> instructions;
};

class ConeFinder {
public:
  explicit ConeFinder(const Circuit &circuit);

  /// Nothing if it has more than `widest` qubits.
  std::optional<Cone> coneOf(const PauliString &string, size_t widest) const;

private:
  std::vector<Instruction> instructions;
  std::vector<std::vector<const Instruction *>> instructionsOn;
};

} // namespace qopt
