#include "simulators/graph/FactorGraph.h"

#include "core/Polling.h"

#include <boost/pending/disjoint_sets.hpp>

#include <algorithm>
#include <unordered_map>
#include <unordered_set>

namespace qopt::graph {
namespace {

/// A breadth-first search from several qubits at once, whose trees are joined where they meet.
class Flood {
public:
  Flood(const FactorGraph &graph, const Factors &sources)
      : graph(graph), frontier(sources.begin(), sources.end()), trees(sources.size()),
        treeCount(sources.size()) {
    for (const uint32_t qubit : sources)
      reached.emplace(qubit, Arrival{reached.size()});
  }

  /// Goes on for `steps`, or until `isDone`.
  template <typename IsDone>
  void spread(uint32_t steps, IsDone isDone) {
    Polling::poll();
    for (uint32_t step = 0; step < steps && !frontier.empty(); ++step) {
      const std::vector<uint32_t> qubits = std::exchange(frontier, {});
      // In the first step, the factors among the sources go first, since they need no detour.
      for (const bool takesAll : {step > 0, true}) {
        for (const uint32_t qubit : qubits) {
          for (const uint32_t link : graph.linksOn[qubit]) {
            if (isDone())
              return;
            if (takesAll || joinsSources(graph.links[link].factor))
              cross(link);
          }
        }
      }
    }
  }

  std::set<uint32_t> joiningLinks;
  bool hasCycle = false;
  bool isJoined() const { return treeCount == 1; }

private:
  struct Arrival {
    size_t source;
    /// The links on either side of the factor that led here.
    std::optional<std::pair<uint32_t, uint32_t>> route;
  };

  bool joinsSources(uint32_t factor) const {
    return std::ranges::all_of(graph.factors[factor], [&](uint32_t qubit) {
      const auto found = reached.find(qubit);
      return found != reached.end() && !found->second.route;
    });
  }

  void cross(uint32_t entry) {
    const auto [factor, from] = graph.links[entry];
    if (!crossed.insert(factor).second)
      return;
    const size_t source = reached.at(from).source;
    for (uint32_t link = graph.firstLink[factor]; const uint32_t qubit : graph.factors[factor]) {
      const uint32_t exit = link++;
      if (exit == entry)
        continue;
      const auto [arrival, isNew] = reached.try_emplace(qubit, source, std::pair(entry, exit));
      if (isNew) {
        frontier.push_back(qubit);
      } else if (trees.find_set(source) == trees.find_set(arrival->second.source)) {
        hasCycle = true;
      } else {
        trees.union_set(source, arrival->second.source);
        --treeCount;
        keepPathFrom(entry);
        keepPathFrom(exit);
      }
    }
  }

  void keepPathFrom(uint32_t link) {
    joiningLinks.insert(link);
    while (const auto route = reached.at(graph.links[link].qubit).route) {
      joiningLinks.insert({route->first, route->second});
      link = route->first;
    }
  }

  const FactorGraph &graph;
  std::vector<uint32_t> frontier;
  std::unordered_map<uint32_t, Arrival> reached;
  std::unordered_set<uint32_t> crossed;
  boost::disjoint_sets_with_storage<> trees;
  size_t treeCount;
};

} // namespace

uint32_t FactorGraph::factorOn(const Factors &qubits) {
  const auto [entry, isNew] = numbers.try_emplace(qubits, factors.size());
  if (isNew) {
    factors.push_back(qubits);
    firstLink.push_back(links.size());
    for (const uint32_t qubit : qubits) {
      linksOn[qubit].push_back(links.size());
      links.push_back({entry->second, qubit});
    }
  }
  return entry->second;
}

std::optional<uint32_t> FactorGraph::find(const Factors &qubits) const {
  const auto found = numbers.find(qubits);
  return found == numbers.end() ? std::nullopt : std::optional(found->second);
}

size_t FactorGraph::largestDegree() const {
  size_t degree = 0;
  for (const std::vector<uint32_t> &own : linksOn)
    degree = std::max(degree, own.size());
  return degree;
}

bool FactorGraph::isForest() const {
  boost::disjoint_sets_with_storage<> trees(qubitCount() + factors.size());
  for (const auto [factor, qubit] : links) {
    const size_t node = size_t{qubitCount()} + factor;
    if (trees.find_set(size_t{qubit}) == trees.find_set(node))
      return false;
    trees.union_set(size_t{qubit}, node);
  }
  return true;
}

bool FactorGraph::isForestAround(const Factors &qubits, uint32_t reach) const {
  Flood flood(*this, qubits);
  flood.spread(reach, [&] { return flood.hasCycle; });
  return !flood.hasCycle;
}

std::set<uint32_t> FactorGraph::steinerForest(const Factors &qubits, uint32_t reach) const {
  Flood flood(*this, qubits);
  flood.spread(reach, [&] { return flood.isJoined(); });
  return std::move(flood.joiningLinks);
}

} // namespace qopt::graph
