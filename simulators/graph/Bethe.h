#pragma once

#include "simulators/Simulator.h"
#include "simulators/graph/FactorGraph.h"
#include "simulators/graph/Rotations.h"

// Belief propagation treats a circuit's graph as a tree, which is the Bethe approximation. The
// simulators `belief` and `network` are two forms of it, and share the correction for cycles.

namespace qopt::graph {

class BetheState {
public:
  virtual ~BetheState() = default;

  virtual std::vector<double> means(const PauliList &strings) = 0;
  /// Of the weighted sum of the expectation values, by each scalar argument.
  virtual std::vector<double> gradient(const PauliList &strings,
                                       std::span<const double> weights) = 0;
  /// For each qubit, the error that truncation has caused in a term on it. Empty if there was none.
  virtual std::vector<double> truncationErrors() const { return {}; }
};

/// What is worked out once for the structure of a circuit. It must outlive its states.
class BetheModel {
public:
  explicit BetheModel(Circuit circuit) : list(std::move(circuit)), graph(list.circuit.qubits) {}
  virtual ~BetheModel() = default;

  /// Several threads may call this at once.
  virtual std::unique_ptr<BetheState> bind(BoundRotations rotations, unsigned threads) const = 0;
  /// The same kind of model for a part of the circuit.
  virtual std::unique_ptr<BetheModel> modelOf(Circuit part) const = 0;
  /// For each factor, the summed sizes of the coefficients that act through it.
  std::vector<double> strengthsIn(const BoundRotations &rotations) const;

  const RotationList list;
  FactorGraph graph;
  uint32_t reach = 0; ///< No light cone spreads over more factors than this in any direction.

protected:
  /// Each rotation on several qubits, with each factor that it acts through.
  std::vector<std::pair<uint32_t, uint32_t>> rotationFactors;
};

} // namespace qopt::graph
