#pragma once

#include "core/Pauli.h"

#include <map>
#include <set>

namespace qopt::graph {

/// Qubits, and the sets of them that interact. Such a set is a factor: an edge, or a hyperedge.
class FactorGraph {
public:
  /// That a qubit belongs to a factor. The links of a factor are numbered one after the other.
  struct Link {
    uint32_t factor;
    uint32_t qubit;
  };

  explicit FactorGraph(uint32_t qubits) : linksOn(qubits) {}

  /// The number of the factor on these ascending qubits. It is added if it is new.
  uint32_t factorOn(const Factors &qubits);
  std::optional<uint32_t> find(const Factors &qubits) const;

  uint32_t qubitCount() const { return linksOn.size(); }
  size_t largestDegree() const;
  bool isForest() const;

  /// Whether the factors within `reach` steps of these qubits close no cycle.
  bool isForestAround(const Factors &qubits, uint32_t reach) const;
  /// The links of short paths that join those of the qubits whose surroundings, of `reach` steps,
  /// meet. They form a forest.
  std::set<uint32_t> steinerForest(const Factors &qubits, uint32_t reach = UINT32_MAX) const;

  std::vector<Factors> factors;
  std::vector<uint32_t> firstLink; ///< Of each factor.
  std::vector<Link> links;
  std::vector<std::vector<uint32_t>> linksOn; ///< Of each qubit.

private:
  std::map<Factors, uint32_t> numbers;
};

} // namespace qopt::graph
