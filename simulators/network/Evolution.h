#pragma once

#include "simulators/network/Model.h"
#include "simulators/network/TensorTape.h"

namespace qopt::network {

/// The network after a circuit. Each rotation doubles the bonds of its tree, which are then cut
/// under the messages of belief propagation (Tindall and Fishman, arXiv:2306.17837). A unitary
/// leaves all other messages at their fixed point, so they are never iterated.
class NetworkState final : public graph::BetheState {
public:
  struct Options {
    unsigned threads = 1;
    bool expectsGradient = false; ///< It then keeps what a gradient needs, and need not run again.
    std::optional<Trial> trial;
  };

  NetworkState(const NetworkModel &model, graph::BoundRotations rotations, Options options);

  std::vector<double> means(const PauliList &strings) override;
  std::vector<double> gradient(const PauliList &strings, std::span<const double> weights) override;
  std::vector<double> truncationErrors() const override;

  /// Simulates the circuit, unless that has been done.
  const std::vector<Site> &finalSites();

  MpsQuality quality;

private:
  /// The sites that an operation has replaced, in the order of its tree.
  using Snapshot = std::vector<Site>;

  void evolve(const graph::BoundRotations &bound, bool keepsHistory);
  /// Returns the shares that its cuts lost, by place in the tree, and the root's operators.
  std::pair<std::vector<double>, Value> apply(TensorTape &tape, const Operation &operation,
                                              const graph::BoundRotations &bound,
                                              Snapshot &own) const;
  void undo(uint32_t index, const graph::BoundRotations &bound, std::span<double> slopes);
  Value contract(TensorTape &tape, const Tree &tree, bool isMeasured) const;
  /// With `weights`, it adds the adjoints of their sum to the sites.
  std::vector<double> measure(const PauliList &strings, std::span<const double> weights);

  const NetworkModel &model;
  const graph::BoundRotations rotations;
  const Options options;
  std::vector<Site> sites;
  std::vector<Snapshot> history;
  std::vector<double> errors; ///< For each qubit, from the cuts of its bonds.
};

} // namespace qopt::network
