#pragma once

#include "simulators/network/Model.h"
#include "simulators/network/TensorTape.h"

namespace qopt::network {

/// Measures the qubits one by one, and passes each outcome on by belief propagation. That is exact
/// on a tree.
class Sampler {
public:
  Sampler(const NetworkModel &model, std::vector<Site> sites);

  /// Of one shot, roughly in nanoseconds.
  double work() const;
  /// Drops up to `threshold` of each bond's weight, and adds what that does to each qubit's error.
  void compress(double threshold, std::vector<double> &errors);
  Samples sample(size_t shots, RandomStream &random, const SimulatorSettings &settings) const;

private:
  class Shot;

  const NetworkModel &model;
  std::vector<Site> sites;
  std::vector<uint32_t> order; ///< Depth first, so that few messages lie between two qubits.
};

} // namespace qopt::network
