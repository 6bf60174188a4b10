#pragma once

#include "simulators/graph/Bethe.h"

namespace qopt::belief {

/// A circuit as layers of diagonal rotations, with one-qubit gates before, between and after them.
/// The number of layers is the model's `reach`.
class LayeredModel final : public graph::BetheModel {
public:
  /// Throws `NotApplicable` if a rotation on several qubits is not diagonal, or if the layers are
  /// too many for any memory.
  explicit LayeredModel(Circuit circuit);

  std::unique_ptr<graph::BetheState> bind(graph::BoundRotations rotations,
                                          unsigned threads) const override;
  std::unique_ptr<BetheModel> modelOf(Circuit part) const override {
    return std::make_unique<LayeredModel>(std::move(part));
  }

  /// Of one evaluation, roughly in nanoseconds.
  double work() const;
  double bytes(unsigned threads, bool isDifferentiating) const;
  /// The most memory that the vectors between qubits and factors should take at one time.
  double batchBytes() const;

  struct Placed {
    uint32_t rotation;
    uint32_t factor;
    uint32_t layer;
  };
  std::vector<Placed> diagonals;
  /// For each qubit, its gates before each layer, and those after the last.
  std::vector<std::vector<graph::OneQubitRun>> runs;
};

} // namespace qopt::belief
