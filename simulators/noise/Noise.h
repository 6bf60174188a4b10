#pragma once

#include "simulators/Simulator.h"
#include "synthesis/NativeCircuit.h"

namespace qopt {

/// The probability of a random Pauli after a gate, or of a flip of a measured bit.
struct ErrorRates {
  double oneQubit = 3.6e-4;
  double twoQubit = 9.6e-3;
  double readout = 0.02;
};

struct NoiseSettings {
  std::optional<Device> device;    ///< Without one, all pairs are coupled.
  std::optional<ErrorRates> rates; ///< Instead of the device's own.
  size_t trajectories = 4000;      ///< For a mean or a probability.
};

using DeviceCompiler =
    std::function<NativeCircuit(const Circuit &, const CircuitArguments &, const Device &)>;

/// Has each circuit compiled for the device, and lets `inner` simulate it with Pauli errors. The
/// means of all states share their errors, which keeps them smooth in the angles.
std::shared_ptr<Simulator> makeNoisySimulator(std::shared_ptr<Simulator> inner, NoiseSettings noise,
                                              DeviceCompiler compile, uint64_t seed,
                                              SimulatorSettings settings);

} // namespace qopt
