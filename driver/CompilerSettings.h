#pragma once

#include <algorithm>
#include <array>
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

/// The places on a circuit's way to a device at which the user's passes run.
enum class Slot : uint8_t {
  Terms,  ///< On evolutions with constant terms, before synthesis.
  Gates,  ///< On CNOTs and rotations that are laid out on the device.
  Native, ///< On the device's own gates.
};
inline constexpr std::array<std::string_view, 3> slotNames{"terms", "gates", "native"};

struct CompilerSettings {
  bool hasOwnPasses() const {
    return std::ranges::any_of(slots, [](const auto &pipelines) { return !pipelines.empty(); });
  }

  std::array<std::vector<std::string>, slotNames.size()> slots; ///< Pipelines as text.
  std::vector<Stage> dumpedStages;
  std::function<void(const std::string &)> dump;
  unsigned vectorBytes = 0; ///< 0 for the host's. Any width is correct on any processor.
};

} // namespace qopt
