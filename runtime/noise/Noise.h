#pragma once

#include "runtime/simulators/Simulator.h"
#include "synthesis/Contest.h"

namespace qopt {

/// The chance of a random Pauli after a gate, or of a flip of a measured bit.
struct ErrorRates {
  double oneQubit = 3.6e-4;
  double twoQubit = 9.6e-3;
  double readout = 0.02;
};

struct NoiseSettings {
  std::optional<Device> device;    ///< Without one, all pairs are coupled.
  std::optional<ErrorRates> rates; ///< Instead of the device's own.
  synthesis::Options synthesis;
  size_t trajectories = 4000; ///< For a mean or a probability.
};

/// Compiles each circuit for the device, and lets `inner` simulate it with Pauli errors. The means
/// of all states share their errors, which keeps them smooth in the angles.
std::unique_ptr<Simulator> makeNoisySimulator(std::unique_ptr<Simulator> inner, NoiseSettings noise,
                                              uint64_t seed, SimulatorSettings settings);

} // namespace qopt
