#pragma once

#include "simulators/mps/Chain.h"

namespace qopt::mps {

/// The derivatives of an expectation value by the adjoint method. The state and the observable
/// applied to it go back through the circuit together. No step is taken in any angle, so truncation
/// has nothing small to drop.
struct Adjoint {
  /// By each scalar argument, given the final state and its expectation value. It gives nothing
  /// once it has passed the budget or would not fit in memory.
  template <typename Number>
  std::optional<std::vector<double>> gradient(Tensors<Number> state, const Observable &observable,
                                              double expectation) const;

  const Circuit &circuit;
  std::span<const Instruction> instructions;
  std::span<const uint32_t> sites;
  const CircuitArguments &arguments;
  const Memory &memory;
  const SimulatorSettings &settings;
  double discardedWeight; ///< Of the final state.
  double &budget;         ///< In the unit of `Truncation::work`. What is spent is taken off it.
};

} // namespace qopt::mps
