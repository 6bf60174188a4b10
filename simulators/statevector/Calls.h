#pragma once

#include "simulators/statevector/Schedule.h"

namespace qopt::statevector {

/// A kernel with its arguments, which is called on every block of a stage.
struct Call {
  KernelShape shape;
  KernelArguments arguments;
  size_t firstSum = 0;
  std::optional<size_t> coefficientsAt;
  size_t firstUpcoming = 0; ///< Of the first block.
  size_t upcomingPerBlock = 0;
  bool joinsPhase = false;
  bool fetchesNextBlock = false; ///< Instead of the next tile.
  Kernel kernel = nullptr;
};

struct StageCalls {
  const Stage *stage;
  std::vector<Call> calls;
};

} // namespace qopt::statevector
