#pragma once

#include "core/Polling.h"
#include "synthesis/Network.h"
#include "synthesis/strategies/WireSet.h"

#include <algorithm>

namespace qopt::synthesis {

/// Closes a network: appends CNOTs until each wire holds one of the start's qubits again.
///
/// It takes any CNOT that brings the matrix and its inverse closer to a permutation. When there is
/// none, it finishes one wire that the others can stay connected without.
template <size_t Words>
class Restorer {
public:
  Restorer(const Topology &topology, GatheringCost<Words> &cost, std::vector<Cnot> &cnots)
      : topology(topology), cost(cost), cnots(cnots), wires(identity(topology.size())),
        isLeft(topology.size(), true) {
    for (const uint32_t wire : wires)
      qubits.push_back({Set().toggled(wire), Set().toggled(wire)});
    for (const Cnot cnot : std::exchange(cnots, {}))
      add(cnot);
  }

  void run() {
    while (wires.size() > 1) {
      while (improve()) {
      }
      finishOneWire();
    }
  }

private:
  using Set = WireSet<Words>;

  struct Qubit {
    Set parity;  ///< The wires whose parity it is.
    Set holders; ///< The wires that contain it.
  };

  void add(Cnot cnot) {
    cnots.push_back(cnot);
    for (auto &[parity, holders] : qubits) {
      parity.follow(cnot.control, cnot.target);
      holders.follow(cnot.target, cnot.control);
    }
  }

  const std::vector<uint32_t> &neighbours(uint32_t wire) const {
    return topology.isComplete ? wires : topology.neighbours(wire);
  }

  bool improve() {
    Polling::poll();
    std::map<std::pair<uint32_t, uint32_t>, int> changes;
    for (const Qubit &qubit : qubits) {
      for (const bool isParity : {true, false}) {
        const Set &set = isParity ? qubit.parity : qubit.holders;
        if (cost(set) > 0)
          set.forEach([&](uint32_t wire) {
            for (const uint32_t other : neighbours(wire))
              if (other != wire && isLeft[other] && cost(set.toggled(other)) < cost(set))
                changes[isParity ? std::pair(other, wire) : std::pair(wire, other)];
          });
      }
    }
    for (auto &[cnot, change] : changes) {
      Polling::poll();
      const auto [control, target] = cnot;
      for (const auto &[parity, holders] : qubits) {
        if (parity.has(target))
          change += static_cast<int>(cost(parity.toggled(control)) - cost(parity));
        if (holders.has(control))
          change += static_cast<int>(cost(holders.toggled(target)) - cost(holders));
      }
    }
    cost.work += changes.size() * (100 + 4 * qubits.size());
    const auto best =
        std::ranges::min_element(changes, {}, [](const auto &entry) { return entry.second; });
    if (best == changes.end() || best->second >= 0)
      return false;
    add({best->first.first, best->first.second});
    return true;
  }

  /// The wires that are left, breadth-first from `root` and without `avoided`, with their parents.
  std::vector<std::pair<uint32_t, uint32_t>> treeFrom(uint32_t root,
                                                      uint32_t avoided = UINT32_MAX) const {
    std::vector<std::pair<uint32_t, uint32_t>> tree{{root, root}};
    Set seen = Set().toggled(root);
    for (size_t next = 0; next < (topology.isComplete ? 1 : tree.size()); ++next) {
      for (const uint32_t wire : neighbours(tree[next].first)) {
        if (!isLeft[wire] || seen.has(wire) || wire == avoided)
          continue;
        seen = seen.toggled(wire);
        tree.emplace_back(wire, tree[next].first);
      }
    }
    return tree;
  }

  void finishOneWire() {
    std::vector<std::tuple<unsigned, uint32_t, size_t>> choices;
    for (size_t index = 0; index < qubits.size(); ++index) {
      const Qubit &qubit = qubits[index];
      qubit.parity.forEach([&](uint32_t wire) {
        const Set holders = qubit.holders.has(wire) ? qubit.holders : qubit.holders.toggled(wire);
        choices.emplace_back(cost(qubit.parity) + cost(holders), wire, index);
      });
    }
    std::ranges::sort(choices);
    // Each wire is in some parity, and some wire is a leaf of a spanning tree.
    const auto [cost, root, index] = *std::ranges::find_if(choices, [&](const auto &choice) {
      const uint32_t wire = std::get<1>(choice);
      return treeFrom(wires[wires[0] == wire], wire).size() + 1 == wires.size();
    });
    const auto tree = treeFrom(root);
    gather(tree, qubits[index].parity,
           [](uint32_t changed, uint32_t by) { return Cnot{changed, by}; });
    gather(tree, qubits[index].holders,
           [](uint32_t changed, uint32_t by) { return Cnot{by, changed}; });
    qubits.erase(qubits.begin() + static_cast<ptrdiff_t>(index));
    std::erase(wires, root);
    isLeft[root] = false;
  }

  /// Shrinks `set` to the tree's root. `toggle(a, b)` is the CNOT that toggles a where b is set.
  template <typename Toggle>
  void gather(const std::vector<std::pair<uint32_t, uint32_t>> &tree, const Set &set,
              Toggle toggle) {
    for (size_t node = tree.size() - 1; node > 0; --node) {
      const auto [wire, parent] = tree[node];
      if (!set.has(wire))
        continue;
      if (!set.has(parent))
        add(toggle(parent, wire));
      add(toggle(wire, parent));
    }
  }

  const Topology &topology;
  GatheringCost<Words> &cost;
  std::vector<Cnot> &cnots;
  std::vector<uint32_t> wires; ///< Those that are left.
  std::vector<bool> isLeft;
  std::vector<Qubit> qubits;
};

} // namespace qopt::synthesis
