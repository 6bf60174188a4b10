#pragma once

#include "simulators/Simulator.h"
#include "simulators/statevector/Commutators.h"
#include "simulators/statevector/Diagonal.h"

#include <map>

namespace qopt::statevector {

/// What all circuits of one simulator share.
struct Engine {
  Engine(KernelCompiler &compiler, Memory &memory, SimulatorSettings settings);

  /// The help for a state that does not fit.
  const char *adviceOnSize() const;
  Blocking blocking(const Layout &layout) const;

  KernelCompiler &compiler;
  Memory &memory;
  SimulatorSettings settings;
  DiagonalCache diagonals;
  CommutatorMeans commutators;
  std::map<KernelShape, Kernel> kernels;
};

} // namespace qopt::statevector
