#pragma once

#include "simulators/graph/Bethe.h"

namespace qopt::network {

/// One qubit of a tree in the network. A tree lists its root first, and parents before children.
struct TreeNode {
  uint32_t qubit = 0;
  std::optional<Pauli> letter; ///< None on a qubit that the tree only passes through.
  uint32_t parent = 0;
  uint32_t leg = 0;       ///< Towards the parent.
  uint32_t parentLeg = 0; ///< The parent's leg towards this qubit.
};
using Tree = std::vector<TreeNode>;

/// One rotation on several qubits, or a run of rotations on one.
struct Operation {
  Tree tree;
  std::vector<uint32_t> rotations;
};

/// Puts trees into rounds in which they share no qubit. They keep their order across layers.
class RoundScheduler {
public:
  explicit RoundScheduler(uint32_t qubits) : wires(qubits) {}
  void add(uint32_t item, std::span<const TreeNode> tree, uint32_t layer);

  std::vector<std::vector<uint32_t>> rounds;

private:
  struct Wire {
    uint32_t layer = 0;
    uint32_t firstFree = 0;   ///< After all earlier layers.
    std::set<uint32_t> taken; ///< By the current layer.
  };
  std::vector<Wire> wires;
};

struct BondLimits {
  double threshold = 0;
  size_t cap = 1;
  /// Unless the user gave the cap, it is lower around a qubit of more than three bonds.
  bool isUniform = false;
};

/// One site's share of the work of a cut, in nanoseconds, by its size and the uncut bond.
inline double workOfCut(double size, double bond) {
  return 2000 + size * (8 + 0.3 * bond) + 4 * bond * bond * bond;
}

/// One bond's share of a site's work in one shot, by the site's size and its number of bonds.
inline double workOfShot(double size, size_t degree, double bond) {
  return 500 + static_cast<double>(degree) * size * (bond + 10) / 4;
}

/// Upper bounds on a simulation, before it is run.
struct Forecast {
  double work = 0; ///< Roughly in nanoseconds.
  double shotWork = 0;
  double bytes = 0;
  double historyBytes = 0; ///< What a gradient keeps.
  double scratchBytes = 0; ///< For each thread.
  size_t largestBond = 1;
  bool reachesCap = false;
};

/// A tensor for each qubit, and a bond for each pair that the circuit couples.
class NetworkModel final : public graph::BetheModel {
public:
  /// Throws `NotApplicable` if a qubit would have too many bonds.
  NetworkModel(Circuit circuit, BondLimits limits);

  std::unique_ptr<graph::BetheState> bind(graph::BoundRotations rotations,
                                          unsigned threads) const override;
  std::unique_ptr<BetheModel> modelOf(Circuit part) const override {
    return std::make_unique<NetworkModel>(std::move(part), limits);
  }

  /// The trees that join the string's qubits, one for each connected part of the network.
  std::vector<Tree> treesOf(const PauliString &string, uint32_t mostSteps) const;
  uint32_t edgeAt(uint32_t qubit, uint32_t leg) const {
    return graph.links[graph.linksOn[qubit][leg]].factor;
  }
  /// The qubit and leg at the other end.
  std::pair<uint32_t, uint32_t> across(uint32_t qubit, uint32_t leg) const;
  size_t capOf(uint32_t edge) const;
  Forecast forecast() const;

  BondLimits limits;
  std::vector<Operation> operations;
  std::vector<std::vector<uint32_t>> rounds;

private:
  void chooseBonds();
  void placeOperations();
};

} // namespace qopt::network
