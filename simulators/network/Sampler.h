#pragma once

#include "simulators/network/Model.h"
#include "simulators/network/TensorTape.h"

namespace qopt::network {

/// Measures the qubits one by one, and passes each outcome on by belief propagation. That is exact
/// on a tree.
class Sampler {
public:
  /// Among short cycles, messages through measured qubits do not converge, and spoil even the
  /// correlations of neighbours. So there an outcome is passed on only through unmeasured ones.
  enum class Cycles : uint8_t { None, Long, Short };

  Sampler(const NetworkModel &model, std::vector<Site> sites, Cycles cycles);

  /// Of one shot, roughly in nanoseconds.
  double work() const;
  /// Drops up to `threshold` of each bond's weight, and adds what that does to each qubit's error.
  void compress(double threshold, std::vector<double> &errors);
  Samples sample(size_t shots, RandomStream &random, const SimulatorSettings &settings) const;

private:
  class Shot;

  const NetworkModel &model;
  std::vector<Site> sites;
  const Cycles cycles;
  std::vector<uint32_t> order; ///< Depth first, so that few messages lie between two qubits.
};

} // namespace qopt::network
