#include "simulators/graph/Regions.h"

#include "core/Polling.h"

#include <algorithm>
#include <cmath>
#include <queue>
#include <unordered_map>
#include <unordered_set>

namespace qopt::graph {
namespace {

/// The strongest paths from a centre, and the cycles that further factors close between them.
class PathTree {
public:
  PathTree(const FactorGraph &graph, std::span<const double> transmissions, uint32_t centre,
           uint32_t reach)
      : graph(graph), nodes{{centre}}, placeOf{{centre, 0}} {
    // Paths beyond the strongest few hundred are too weak to change a region or its error.
    constexpr size_t mostExpanded = 300;
    constexpr size_t mostCycles = 200'000;
    std::priority_queue<std::pair<double, int>> open;
    open.emplace(1, 0);
    std::unordered_set<uint32_t> crossed;
    for (size_t done = 0; done < mostExpanded && cycles.size() < mostCycles && !open.empty();
         ++done) {
      const uint32_t from = -open.top().second;
      open.pop();
      const Node origin = nodes[from];
      for (const uint32_t link : graph.linksOn[origin.qubit]) {
        const uint32_t factor = graph.links[link].factor;
        if (!crossed.insert(factor).second)
          continue;
        const double weight = origin.weight * transmissions[factor];
        for (const uint32_t qubit : graph.factors[factor]) {
          const auto [entry, isNew] = placeOf.try_emplace(qubit, nodes.size());
          const uint32_t to = entry->second;
          if (isNew)
            nodes.push_back({qubit, from, factor, origin.steps + 1, weight});
          // A term on the centre has its other qubits one step away, with a reach of their own.
          if (isNew && origin.steps < reach)
            open.emplace(weight, -static_cast<int>(to));
          const uint32_t tour = origin.steps + 1 + nodes[to].steps;
          if (!isNew && to != from && tour <= 2 * uint64_t{reach} + 1)
            cycles.push_back({from, to, factor, tour, weight * nodes[to].weight});
        }
      }
    }
    std::ranges::stable_sort(cycles, std::greater(), &Cycle::weight);
  }

  double cycleWeight() const {
    double total = 0;
    for (const Cycle &cycle : cycles)
      total += cycle.weight;
    return total;
  }

  bool hasCycles() const { return !cycles.empty(); }

  Region regionOf(size_t size) const {
    std::vector<uint32_t> byWeight(nodes.size());
    for (uint32_t place = 0; place < nodes.size(); ++place)
      byWeight[place] = place;
    std::ranges::stable_sort(byWeight, std::greater(),
                             [&](uint32_t place) { return nodes[place].weight; });
    std::set<uint32_t> held{nodes[0].qubit};
    const auto fillUpTo = [&](size_t limit, uint32_t steps) {
      for (const uint32_t place : byWeight)
        if (held.size() < limit && nodes[place].steps <= steps)
          if (const auto added = withPathTo(place, held, {}); held.size() + added.size() <= limit)
            held.insert(added.begin(), added.end());
    };
    // The terms on the centre are what is to be corrected, so its neighbours come first.
    fillUpTo(size * 3 / 4, 1);
    while (addBestCycle(held, size)) {
    }
    fillUpTo(size, UINT32_MAX);

    Region region{{held.begin(), held.end()}};
    for (const Cycle &cycle : cycles) {
      if (held.contains(nodes[cycle.to].qubit) && missingOf(cycle, held).empty()) {
        region.heldWeight += cycle.weight;
        region.shortestTour = std::min(region.shortestTour, cycle.tour);
      }
    }
    return region;
  }

private:
  struct Node {
    uint32_t qubit = 0;
    uint32_t parent = 0;
    uint32_t factor = 0;
    uint32_t steps = 0;
    double weight = 1;
  };
  struct Cycle {
    uint32_t from;
    uint32_t to;
    uint32_t factor;
    uint32_t tour;
    double weight;
  };

  Factors withFactor(uint32_t factor, const std::set<uint32_t> &held, Factors missing) const {
    for (const uint32_t qubit : graph.factors[factor])
      if (!held.contains(qubit) && std::ranges::count(missing, qubit) == 0)
        missing.push_back(qubit);
    return missing;
  }

  Factors withPathTo(uint32_t place, const std::set<uint32_t> &held, Factors missing) const {
    for (; place != 0; place = nodes[place].parent)
      missing = withFactor(nodes[place].factor, held, std::move(missing));
    return missing;
  }

  Factors missingOf(const Cycle &cycle, const std::set<uint32_t> &held) const {
    return withPathTo(cycle.from, held,
                      withPathTo(cycle.to, held, withFactor(cycle.factor, held, {})));
  }

  /// Takes the one with the most weight for each qubit that it adds.
  bool addBestCycle(std::set<uint32_t> &held, size_t size) const {
    constexpr size_t mostCandidates = 200;
    Factors best;
    double bestGain = -1;
    for (const Cycle &cycle : std::span(cycles).first(std::min(cycles.size(), mostCandidates))) {
      Factors missing = missingOf(cycle, held);
      if (missing.empty() || held.size() + missing.size() > size)
        continue;
      if (const double gain = cycle.weight / static_cast<double>(missing.size()); gain > bestGain) {
        bestGain = gain;
        best = std::move(missing);
      }
    }
    held.insert(best.begin(), best.end());
    return !best.empty();
  }

  const FactorGraph &graph;
  std::vector<Node> nodes;
  std::unordered_map<uint32_t, uint32_t> placeOf;
  std::vector<Cycle> cycles; ///< The heaviest first.
};

} // namespace

RegionFinder::RegionFinder(const FactorGraph &graph, std::span<const double> strengths,
                           uint32_t reach)
    : graph(graph), reach(reach) {
  // With this, the effect of a cycle of a 3-regular graph about halves with each further edge, as
  // it does at good QAOA angles.
  constexpr double damping = 0.8;
  // A factor whose coefficients are 0 in this call still counts, so that ties follow the structure.
  constexpr double leastStrength = 1e-6;
  const double largest = strengths.empty() ? 0 : std::ranges::max(strengths);
  const auto relative = [&](uint32_t factor) {
    return largest > 0 ? std::max(strengths[factor] / largest, leastStrength) : 1;
  };
  std::vector<double> squaredFields(graph.qubitCount());
  for (const auto [factor, qubit] : graph.links)
    squaredFields[qubit] += relative(factor) * relative(factor);
  for (uint32_t factor = 0; factor < graph.factors.size(); ++factor) {
    double total = 0;
    for (const uint32_t qubit : graph.factors[factor])
      total += squaredFields[qubit];
    transmissions.push_back(damping * relative(factor) /
                            std::sqrt(total / static_cast<double>(graph.factors[factor].size())));
  }
}

Surroundings RegionFinder::around(uint32_t centre, std::span<const uint32_t> sizes) const {
  Polling::poll();
  const PathTree tree(graph, transmissions, centre, reach);
  Surroundings surroundings{{}, tree.cycleWeight()};
  if (tree.hasCycles())
    for (const uint32_t size : sizes)
      surroundings.regions.push_back(tree.regionOf(size));
  return surroundings;
}

} // namespace qopt::graph
