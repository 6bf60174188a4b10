#pragma once

#include "simulators/statevector/MemoryPassRunner.h"

namespace qopt::statevector {

/// The first rotations of a circuit, as long as none joins the low qubits to the high ones. Each
/// side is simulated by itself, and the state is then their tensor product. For a dense Trotter
/// step, which entangles qubits in blocks that double, that spares about half of the rotations.
class ProductStart {
public:
  /// Removes its operations from `order`, unless too few can be had.
  static std::optional<ProductStart> take(const Start &start, std::span<const Operation> operations,
                                          std::vector<uint32_t> &order, const Layout &layout,
                                          const Engine &engine);

  /// Both sides are simulated in the state's own buffer, so they need no more memory.
  void write(Amplitudes &state, const Start &start, const Binding &binding, Engine &engine) const;
  /// The pairs to which it spreads a basis state.
  const Subspace &directions() const { return spread; }

private:
  struct Side {
    unsigned firstQubit;
    Layout layout;
    std::vector<uint32_t> sources;     ///< The places of its operations in the circuit.
    std::vector<Operation> operations; ///< With its qubits counted from 0.
    std::vector<MemoryPass> memoryPasses;

    void simulate(Amplitudes &state, const Start &start, const Binding &binding,
                  Engine &engine) const;
  };

  ProductStart(Side low, Side high) : low(std::move(low)), high(std::move(high)) {}

  Side low;
  Side high;
  Subspace spread;
};

} // namespace qopt::statevector
