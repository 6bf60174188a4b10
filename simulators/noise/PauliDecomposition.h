#pragma once

#include "core/Gates.h"
#include "synthesis/Gate.h"

namespace qopt {

/// How many quarter turns it makes, if it is a Clifford rotation.
std::optional<unsigned> quarterTurnsOf(const GateRotation &rotation);

/// A native circuit as Pauli rotations. A qubit has the number of the bit that it is measured into,
/// so before a reset it is another one. Those that are not measured come last.
struct PauliDecomposition {
  struct Step {
    const synthesis::Gate *gate = nullptr; ///< Whose errors follow it, if any.
    std::vector<uint32_t> qubits;
    std::vector<GateRotation> rotations; ///< First to last.
  };

  /// The circuit must outlive it.
  explicit PauliDecomposition(const synthesis::GateCircuit &native);

  uint32_t qubits = 0;
  std::vector<Step> stepsFromLast;
  size_t generalRotations = 0; ///< Those that are not Clifford.
};

} // namespace qopt
