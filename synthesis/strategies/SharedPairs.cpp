#include "synthesis/strategies/Strategies.h"

#include "core/Polling.h"

#include <algorithm>
#include <cmath>
#include <set>
#include <unordered_map>

// A pair of qubits is an edge, and a single qubit is an edge to one more node, the ground. The
// wires can hold the parities of any forest of edges at once. A term of three or four qubits is
// two edges, in three ways, so a forest that has both makes it a term of two wires.

namespace qopt::synthesis {
namespace {

using Edge = std::pair<uint32_t, uint32_t>;

struct Halving {
  uint32_t term;
  uint32_t other; ///< The edge that completes the term.
};

struct Forest {
  std::vector<uint32_t> edges;
  /// Each term with the places of its two edges.
  std::vector<std::array<uint32_t, 3>> terms;

  double merit() const {
    return static_cast<double>(terms.size()) / static_cast<double>(edges.size() + 1);
  }
};

class Cover {
public:
  Cover(const ParityProblem &problem, unsigned leastGain, RandomStream &random)
      : isDone(problem.terms.size()), ground(problem.qubits), leastGain(leastGain), random(random) {
    std::map<Edge, uint32_t> numbers;
    const auto numberOf = [&](uint32_t a, uint32_t b) {
      const auto [found, isNew] = numbers.emplace(Edge{a, b}, edges.size());
      if (isNew) {
        edges.emplace_back(a, b);
        halvings.emplace_back();
      }
      return found->second;
    };
    for (uint32_t term = 0; term < problem.terms.size(); ++term) {
      Polling::poll();
      Support nodes = problem.terms[term];
      if (nodes.size() != 3 && nodes.size() != 4)
        continue;
      nodes.resize(4, ground);
      for (int way = 0; way < 3; ++way, std::rotate(&nodes[1], &nodes[2], &nodes[1] + 3)) {
        const uint32_t first = numberOf(nodes[0], nodes[1]);
        const uint32_t second =
            numberOf(std::min(nodes[2], nodes[3]), std::max(nodes[2], nodes[3]));
        if (way == 0)
          fronts.push_back({term, first, second});
        halvings[first].push_back({term, second});
        halvings[second].push_back({term, first});
      }
    }
    live = identity(edges.size());
  }

  /// Nothing once all terms are covered.
  std::optional<Forest> next(uint64_t work) {
    std::optional<Forest> forest = work == 0 ? fromFirstTerm() : bestOfMany(work);
    if (forest)
      for (const auto &[term, first, second] : forest->terms)
        isDone[term] = true;
    return forest;
  }

  std::vector<Edge> edges;
  std::vector<bool> isDone;

private:
  /// Where terms are shifts of each other, this takes one family after the other, and splits none.
  std::optional<Forest> fromFirstTerm() {
    while (cursor < fronts.size() && isDone[fronts[cursor][0]])
      ++cursor;
    if (cursor == fronts.size())
      return std::nullopt;
    return grow(fronts[cursor][1], fronts[cursor][2]);
  }

  /// Of as many as their share of the work pays for.
  std::optional<Forest> bestOfMany(uint64_t work) {
    std::optional<Forest> best;
    spent = 0;
    for (int tries = 0; !live.empty() && tries < 256;) {
      const size_t place = random.below(live.size());
      if (prune(live[place]).empty()) {
        live[place] = live.back();
        live.pop_back();
        continue;
      }
      ++tries;
      const std::vector<Halving> &open = halvings[live[place]];
      if (Forest forest = grow(live[place], open[random.below(open.size())].other);
          !best || forest.merit() > best->merit())
        best = std::move(forest);
      if (spent * fronts.size() > work * best->terms.size())
        break;
    }
    return best;
  }

  const std::vector<Halving> &prune(uint32_t edge) {
    std::erase_if(halvings[edge], [&](Halving halving) -> bool { return isDone[halving.term]; });
    return halvings[edge];
  }

  /// From two edges, and then always by the one that completes the most terms.
  Forest grow(uint32_t edge, uint32_t partner) {
    Forest forest;
    std::vector<uint32_t> treeOf = identity(ground + 1);
    std::unordered_map<uint32_t, uint32_t> places;
    std::map<uint32_t, uint32_t> gains;
    for (double gain = HUGE_VAL; gain >= leastGain;) {
      Polling::poll();
      std::ranges::replace(treeOf, +treeOf[edges[edge].first], +treeOf[edges[edge].second]);
      const uint32_t place = places[edge] = forest.edges.size();
      forest.edges.push_back(edge);
      for (const auto [term, other] : prune(edge)) {
        if (const auto found = places.find(other); found != places.end())
          forest.terms.push_back({term, found->second, place});
        else
          ++gains[other];
      }
      spent += 100 * halvings[edge].size() + 15 * gains.size() + ground;
      if (place == 0) {
        edge = partner;
        continue;
      }
      gain = 0;
      for (const auto [other, count] : gains) {
        if (count + 1 <= gain || treeOf[edges[other].first] == treeOf[edges[other].second])
          continue;
        if (const double own = count + random.uniform(); own > gain) {
          gain = own;
          edge = other;
        }
      }
    }
    return forest;
  }

  uint32_t ground;
  unsigned leastGain; ///< The terms that an edge must complete to join a forest.
  RandomStream &random;
  std::vector<std::vector<Halving>> halvings;  ///< By edge.
  std::vector<uint32_t> live;                  ///< The edges that may have terms left.
  std::vector<std::array<uint32_t, 3>> fronts; ///< Each term with its first and its last two nodes.
  size_t cursor = 0;
  uint64_t spent = 0;
};

/// Gives each edge to its end that is farther from the root, and returns those ends. `links` take
/// the parities apart again in their order.
std::vector<uint32_t> orient(std::span<const Edge> edges, uint32_t ground,
                             std::vector<Cnot> &links) {
  std::map<uint32_t, std::vector<uint32_t>, std::greater<>> touching;
  for (uint32_t place = 0; place < edges.size(); ++place)
    for (const uint32_t node : {edges[place].first, edges[place].second})
      touching[node].push_back(place);
  std::vector<uint32_t> holders(edges.size(), ground);
  for (const auto &[root, unused] : touching) {
    std::vector queue{root};
    for (size_t next = 0; next < queue.size(); ++next) {
      const uint32_t parent = queue[next];
      for (const uint32_t place : touching.at(parent)) {
        if (holders[place] != ground)
          continue;
        queue.push_back(holders[place] = edges[place].first + edges[place].second - parent);
        if (parent != ground)
          links.push_back({parent, holders[place]});
      }
    }
  }
  return holders;
}

} // namespace

Network sharedPairs(const ParityProblem &problem, const Placement &placement, bool hasRzz,
                    unsigned leastGain, uint64_t work, RandomStream &random) {
  Network network{placement};
  const auto add = [&](auto first, auto last) {
    for (; first != last; ++first)
      network.add(placement[first->control], placement[first->target]);
  };
  const auto addTerms = [&](std::span<const Support> terms) {
    const ParityProblem part{problem.topology, problem.qubits, terms};
    Network inner = ladders(part, placement, false);
    if (!hasRzz && part.isQuadratic() && terms.size() > 2)
      inner = grayNetwork(part, placement, 0, random);
    network.cnots.insert(network.cnots.end(), inner.cnots.begin(), inner.cnots.end());
  };

  Cover cover(problem, leastGain, random);
  std::set<Support> met;
  while (const std::optional<Forest> forest = cover.next(work)) {
    Polling::poll();
    std::vector<Edge> edges;
    for (const uint32_t edge : forest->edges)
      met.insert({edges.emplace_back(cover.edges[edge]).first, cover.edges[edge].second});
    std::vector<Cnot> links;
    const std::vector<uint32_t> holders = orient(edges, problem.qubits, links);
    std::vector<Support> couplings;
    for (const auto &[term, first, second] : forest->terms)
      couplings.push_back(
          {std::min(holders[first], holders[second]), std::max(holders[first], holders[second])});
    add(links.rbegin(), links.rend());
    addTerms(couplings);
    add(links.begin(), links.end());
  }
  std::vector<Support> rest;
  for (size_t term = 0; term < problem.terms.size(); ++term)
    if (!cover.isDone[term] && !met.contains(problem.terms[term]))
      rest.push_back(problem.terms[term]);
  addTerms(rest);
  return network;
}

} // namespace qopt::synthesis
