#pragma once

#include "core/Circuit.h"

namespace qopt {

/// One term of an evolution, or one gate.
struct Instruction {
  PauliString string; ///< A gate has Z where it is diagonal and X elsewhere, in its own order.
  uint32_t step = 0;
  uint32_t term = 0;
  /// The instructions of a layer commute, or else each acts on one qubit and they are summed.
  uint32_t layer = 0;
};

/// First to last, with Trotter steps spelled out.
std::vector<Instruction> instructionsOf(const Circuit &circuit);

/// Where a smaller circuit finds its values among those of a larger one.
struct Sourcing {
  struct Gather {
    ArrayOperand array;
    std::vector<uint32_t> indices;
    double factor = 1;
  };

  CircuitArguments argumentsFrom(const CircuitArguments &whole) const;
  void addGradient(std::span<const double> own, double weight, std::span<double> whole) const;

  std::vector<ScalarOperand> scalars;
  std::vector<Gather> arrays;
};

/// The given instructions alone, with `qubits[i]` as qubit i. They must be in the order of their
/// layers, and the start must be a product state.
std::pair<Circuit, Sourcing> subcircuit(const Circuit &whole,
                                        std::span<const Instruction *const> instructions,
                                        std::span<const uint32_t> qubits);

} // namespace qopt
