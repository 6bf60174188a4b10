#pragma once

#include "core/TermSum.h"
#include "synthesis/Topology.h"

namespace qopt::synthesis {

/// The wire of each logical qubit.
using Placement = std::vector<uint32_t>;
/// The logical qubits of one term, ascending.
using Support = Factors;

/// How strongly each two logical qubits want to be close.
class Affinities {
public:
  struct Partner {
    uint32_t qubit;
    float weight;
  };

  explicit Affinities(uint32_t qubits) : partners(qubits) {}
  /// Each term spreads a weight of about its size over its pairs.
  Affinities(uint32_t qubits, std::span<const Support> terms);

  /// Each pair at most once.
  void add(uint32_t a, uint32_t b, float weight);
  /// An order in which partners tend to be close: breadth-first, from a far end.
  std::vector<uint32_t> breadthFirstOrder() const;

  std::vector<std::vector<Partner>> partners;
};

struct Annealing {
  uint64_t work = 0; ///< About the number of distances looked up.
  /// The first and last temperature, in units of the mean weight.
  double hot = 2;
  double cold = 0.1;
  /// If set, a qubit moves only to wires near its own or a partner's.
  const Topology *topology = nullptr;
};

/// Lowers the sum of weight times distance, by exchanging the contents of two wires. `distances` is
/// a square matrix. Returns the best placement seen.
Placement anneal(Placement start, const Affinities &affinities, std::span<const float> distances,
                 const Annealing &schedule, RandomStream &random);

/// The qubits of `order` along the path. If that is too short, it takes in the wires beside it.
Placement placeAlong(std::vector<uint32_t> path, std::span<const uint32_t> order,
                     const Topology &topology);

/// The qubits by ascending wire.
std::vector<uint32_t> orderOf(const Placement &placement);
/// 0, 1, 2, ...
std::vector<uint32_t> identity(uint32_t size);

} // namespace qopt::synthesis
