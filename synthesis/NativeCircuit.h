#pragma once

#include "core/Device.h"
#include "core/ParityChecks.h"
#include "synthesis/Gate.h"

namespace qopt {

/// A circuit at the end of the pipeline: in a device's own gates, and proved.
struct NativeCircuit {
  synthesis::GateCircuit circuit;
  std::vector<ParityCheck> checks;
};

} // namespace qopt
