#pragma once

#include "synthesis/Contest.h"
#include "synthesis/Request.h"

#include <set>

namespace qopt::synthesis {

struct Synthesized {
  /// H, X, S, Sdg, one-qubit rotations, and CNOTs on the device's couplers.
  GateCircuit circuit;
  std::set<std::string_view> strategies; ///< Those that won.
  size_t networksReused = 0;
};

/// Cuts the request into stages, each of rotations that one basis per qubit makes diagonal, and
/// holds a contest for each stage's network.
Synthesized synthesize(const Request &request, const Device &device, const Options &options);

} // namespace qopt::synthesis
