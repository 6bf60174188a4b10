#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

namespace qopt {

/// The points at which IR can be printed, in the order of the pipelines.
enum class Stage : uint8_t {
  Qopt,    ///< The host program, as the front end emits it.
  Counted, ///< After `insert-reference-counts`.
  Llvm,    ///< The host program in the `llvm` dialect.
  Pauli,   ///< Each circuit structure, after its passes.
  Kernels, ///< The simulator's vector code.
  Gate,    ///< A circuit for a device, after synthesis and cancellation.
  Native,  ///< The same in the device's own gates, and verified.
};

struct CompilerSettings {
  std::vector<Stage> dumpedStages;
  std::function<void(const std::string &)> dump;
  unsigned vectorBytes = 0; ///< 0 for the host's. Any width is correct on any processor.
};

} // namespace qopt
