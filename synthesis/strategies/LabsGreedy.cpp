#include "synthesis/strategies/Strategies.h"

#include "core/Polling.h"

#include <algorithm>
#include <set>

namespace qopt::synthesis {
namespace {

using Pair = std::pair<uint32_t, uint32_t>;

/// The top or the bottom pairs that a group has placed.
struct Placed {
  std::set<Pair> pairs;
  std::set<uint32_t> qubits;

  void add(Pair pair) {
    pairs.insert(pair);
    qubits.insert({pair.first, pair.second});
  }
  bool touches(Pair pair) const {
    return qubits.contains(pair.first) || qubits.contains(pair.second);
  }
  int score(Pair pair, const Placed &other) const {
    return (pairs.contains(pair) ? 1 : -touches(pair)) - other.touches(pair);
  }
};

std::vector<Support> greedyOrder(std::span<const Support> terms) {
  std::map<uint32_t, std::vector<Support>> byGap;
  std::set<Support> twoBody;
  for (const Support &term : terms) {
    if (term.size() == 2)
      twoBody.insert(term);
    else
      byGap[term[1] - term[0]].push_back(term);
  }
  std::vector<Support> order;
  for (auto &[gap, group] : byGap) {
    std::ranges::sort(group);
    Placed tops;
    Placed bottoms;
    while (!group.empty()) {
      Polling::poll();
      const auto next = std::ranges::max_element(group, {}, [&](const Support &term) {
        return tops.score({term[0], term[1]}, bottoms) + bottoms.score({term[2], term[3]}, tops);
      });
      const Support term = order.emplace_back(*next);
      group.erase(next);
      tops.add({term[0], term[1]});
      bottoms.add({term[2], term[3]});
      for (const Support &pair : {Support{term[0], term[1]}, Support{term[2], term[3]}})
        if (twoBody.erase(pair) > 0)
          order.push_back(pair);
    }
  }
  order.insert(order.end(), twoBody.begin(), twoBody.end());
  return order;
}

} // namespace

Network labsGreedy(const ParityProblem &problem, const Placement &placement) {
  Network network{placement};
  const auto add = [&](Pair cnot) { network.add(placement[cnot.first], placement[cnot.second]); };
  // CNOTs stay open until a term needs their qubits otherwise. No two share a qubit.
  std::set<Pair> open;
  const auto closeIf = [&](auto isInTheWay) {
    std::erase_if(open, [&](Pair cnot) { return isInTheWay(cnot) && (add(cnot), true); });
  };
  for (const Support &term : greedyOrder(problem.terms)) {
    Polling::poll();
    Pair rotated{term[0], term[1]};
    if (term.size() == 4) {
      rotated = {term[1], term[2]};
      for (const Pair &cnot : {Pair{term[0], term[1]}, Pair{term[3], term[2]}}) {
        if (open.contains(cnot))
          continue;
        closeIf([&](Pair other) {
          return std::set{other.first, other.second, cnot.first, cnot.second}.size() < 4;
        });
        add(*open.insert(cnot).first);
      }
    } else if (open.contains(rotated) || open.contains({term[1], term[0]})) {
      continue;
    } else {
      closeIf([&](Pair other) { return other.second == term[0] || other.second == term[1]; });
    }
    add(rotated);
    add(rotated);
  }
  closeIf([](Pair) { return true; });
  return network;
}

} // namespace qopt::synthesis
