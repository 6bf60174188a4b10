#pragma once

#include "simulators/statevector/ProductStart.h"
#include "simulators/statevector/Sharding.h"

namespace qopt::statevector {

/// One circuit structure, scheduled for amplitudes in memory.
class Evolution {
public:
  /// With `takesAnyState`, the layout is `generalLayout`, so it can go on from any amplitudes.
  Evolution(Engine &engine, Circuit circuit, bool takesAnyState);

  /// Complex amplitudes of all basis states, on one rank.
  static Layout generalLayout(const Engine &engine, unsigned qubits);

  /// The sum that the last memory pass may take on its way.
  struct Mean {
    const Hamiltonian &observable;
    double &sum;
  };

  /// Without `fromStart`, it goes on from the amplitudes. It returns whether it has added the mean
  /// of the observable's diagonal, which it does if that table is at hand.
  bool forward(Amplitudes &state, const Binding &binding, bool fromStart,
               std::optional<Mean> mean = std::nullopt) const;
  /// Undoes the circuit on both states, and gives the derivative by each scalar argument. With a
  /// `seed`, the adjoint is first set to that diagonal times the state.
  std::vector<double> backward(Amplitudes &state, Amplitudes &adjoint, const Binding &binding,
                               std::shared_ptr<const Diagonal> seed);
  double meanOf(const Diagonal &diagonal, Amplitudes &state) const;
  const Layout &lastLayout() const { return layouts[forwardPhases.back().layout]; }

  const Circuit circuit;
  const std::vector<Operation> operations;
  const std::vector<Layout> layouts; ///< They have one size.
  unsigned memoryPassCount = 0;

private:
  /// A uniform state is left to the first memory pass.
  std::optional<Reach> writeStart(Amplitudes &state, const Binding &binding) const;
  void enter(const CommunicationPhase &communicationPhase, Amplitudes &state) const;
  /// Adds the calls of a memory pass, after those of `opening`. Returns the table that they read.
  std::shared_ptr<const Diagonal> addPasses(MemoryPassRunner &runner, const MemoryPass &memoryPass,
                                            const Layout &layout, const Binding &binding,
                                            std::span<double> derivatives,
                                            const std::function<void()> &opening) const;

  Engine &engine;
  std::optional<ProductStart> productStart;
  std::vector<CommunicationPhase> forwardPhases;
  std::vector<CommunicationPhase> backwardPhases;
};

} // namespace qopt::statevector
