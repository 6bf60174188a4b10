#pragma once

#include "core/ParityChecks.h"
#include "synthesis/Gate.h"

namespace qopt::synthesis {

/// exp(-i angle/2 string).
struct Rotation {
  PauliString string;
  Angle angle;

  bool operator==(const Rotation &) const = default;
};

/// The state that is asked for, on logical qubits that start in |0>: rotations, and the Clifford
/// gates H, X, S, Sdg, Cx and Swap. Ancillas may get a MeasureReset.
struct Request {
  uint32_t qubits = 0; ///< The circuit's own, and then the ancillas.
  std::vector<std::variant<Rotation, Gate>> steps;
  /// The qubits along a line on which `swap_layers` has made the terms meet early, if it has.
  std::vector<uint32_t> line;
  uint32_t ancillas = 0;
  std::vector<ParityCheck> checks;

  bool operator==(const Request &) const = default;
};

/// `scalars` are the circuit's scalar arguments. Its arrays must be constant, and `prune` and
/// `checks` applied. Without `resets`, each parity check takes an ancilla of its own.
Request requestFor(const Circuit &circuit, std::span<const Angle> scalars, bool resets);
/// For one call of any circuit.
Request requestFor(Circuit circuit, const CircuitArguments &arguments, bool resets);

} // namespace qopt::synthesis
