#pragma once

#include "core/Device.h"
#include "synthesis/Gate.h"

namespace qopt::synthesis {

/// What a native circuit costs on its device, by the calibration.
struct Figures {
  /// The device must take the circuit.
  static Figures of(const GateCircuit &native, const Device &device);

  size_t twoQubitGates = 0;
  size_t twoQubitDepth = 0;
  size_t pulses = 0;           ///< One-qubit gates other than Z rotations.
  double twoQubitFidelity = 1; ///< The probability that no two-qubit gate fails.
  double fidelity = 1;         ///< The probability that no gate and no readout fails.
  /// The two-qubit gates on each coupler: all of a chip's, or those in use if all pairs are
  /// coupled.
  std::map<Device::Pair, size_t> couplers;
};

/// In seconds, with each gate as early as its qubits allow.
struct Schedule {
  static Schedule of(const GateCircuit &native, const Device &device);

  std::vector<double> starts; ///< Of each gate.
  double duration = 0;        ///< Up to the end of the last measurement.
};

} // namespace qopt::synthesis
