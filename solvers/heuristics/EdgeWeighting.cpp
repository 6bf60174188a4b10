#include "solvers/heuristics/SetSearch.h"

#include <algorithm>

// Keeps a set that is heavier than the best, and swaps vertices until no edge lies within it. An
// edge that does gets a higher penalty at each move, which drives the search out of local minima.

namespace qopt::heuristics {
namespace {

class EdgeWeighting final : public SetSearch {
public:
  EdgeWeighting(const IndependentSetProblem &problem, uint64_t seed)
      : SetSearch(problem, seed), vertices(size), incident(size) {
    for (uint32_t vertex = 0; vertex < size; ++vertex) {
      for (const uint32_t neighbour : problem.neighbours[vertex])
        if (vertex < neighbour) {
          incident[vertex].push_back({neighbour, static_cast<uint32_t>(edges.size())});
          incident[neighbour].push_back({vertex, static_cast<uint32_t>(edges.size())});
          edges.push_back({{vertex, neighbour}});
        }
      if (problem.weights[vertex] > 0) {
        vertices[vertex].inverseWeight = 1 / problem.weights[vertex];
        vertices[vertex].place = outside.size();
        outside.push_back(vertex);
      }
    }
    totalPenalty = edges.size();
  }

private:
  /// Where more vertices are outside, only a sample of them is looked at.
  static constexpr size_t mostScanned = 1024;
  static constexpr size_t sampleSize = 64;

  struct Vertex {
    int64_t conflict = 0; ///< The penalties of its edges into the set.
    double inverseWeight = 0;
    uint64_t movedAt = 0;
    uint32_t place = 0;   ///< In `outside`, while it is.
    bool mayLeave = true; ///< Not until a neighbour has moved since it came in.
  };
  struct Edge {
    std::array<uint32_t, 2> ends;
    uint32_t penalty = 1;
    uint32_t place = 0; ///< In `violated`, while it is.
  };
  struct Incidence {
    uint32_t neighbour;
    uint32_t edge;
  };

  void improve() override {
    if (moves == 0)
      adoptBest();
    for (const uint64_t start = workDone(); workDone() < start + 20'000;)
      move();
  }

  void adoptBest() override {
    for (uint32_t vertex = 0; vertex < size; ++vertex)
      if (contains(vertex) != bitAt(best(), vertex) && problem.weights[vertex] > 0)
        switchSide(vertex);
  }

  void move() {
    ++moves;
    if (!outside.empty())
      switchSide(bestToAdd());
    while (!violated.empty()) {
      const uint32_t vertex = bestToDrop(edges[violated[random.below(violated.size())]]);
      if (!outside.empty() && !wouldImprove(weight - problem.weights[vertex]))
        break;
      switchSide(lastDropped = vertex);
    }
    if (violated.empty())
      recordIfBetter();
    for (const uint32_t index : violated) {
      ++edges[index].penalty;
      for (const uint32_t end : edges[index].ends)
        ++vertices[end].conflict;
    }
    totalPenalty += violated.size();
    if (totalPenalty > edges.size() * (size / 2 + 2))
      forget();
    spend(40 + 3 * violated.size());
  }

  double costOf(uint32_t vertex) const {
    return static_cast<double>(vertices[vertex].conflict) * vertices[vertex].inverseWeight;
  }

  /// Ties go to the one that has waited longest.
  uint32_t bestToAdd() {
    const bool isSampled = outside.size() > mostScanned;
    const size_t count = isSampled ? sampleSize : outside.size();
    uint32_t chosen = outside.front();
    double lowest = HUGE_VAL;
    for (size_t index = 0; index < count; ++index) {
      const uint32_t vertex = outside[isSampled ? random.below(outside.size()) : index];
      const double cost = costOf(vertex);
      if (cost <= lowest && vertex != lastDropped &&
          (cost < lowest || vertices[vertex].movedAt < vertices[chosen].movedAt)) {
        lowest = cost;
        chosen = vertex;
      }
    }
    spend(isSampled ? 5 * count : count);
    return chosen;
  }

  uint32_t bestToDrop(const Edge &edge) const {
    return std::ranges::min(edge.ends, {}, [&](uint32_t end) {
      return std::tuple(!vertices[end].mayLeave, -costOf(end), vertices[end].movedAt);
    });
  }

  void switchSide(uint32_t vertex) {
    flipBit(members, vertex);
    const bool isIn = contains(vertex);
    const int64_t sign = isIn ? 1 : -1;
    weight += static_cast<double>(sign) * problem.weights[vertex];
    Vertex &own = vertices[vertex];
    own.movedAt = moves;
    own.mayLeave = false;
    setListed(outside, vertices, vertex, !isIn);
    for (const auto &[neighbour, edge] : incident[vertex]) {
      vertices[neighbour].conflict += sign * edges[edge].penalty;
      vertices[neighbour].mayLeave = true;
      if (contains(neighbour))
        setListed(violated, edges, edge, isIn);
    }
    spend(20 + 3 * incident[vertex].size() / 2);
  }

  template <typename Item>
  static void setListed(std::vector<uint32_t> &list, std::vector<Item> &items, uint32_t index,
                        bool isListed) {
    if (isListed) {
      items[index].place = list.size();
      list.push_back(index);
    } else {
      list[items[list.back()].place = items[index].place] = list.back();
      list.pop_back();
    }
  }

  void forget() {
    totalPenalty = 0;
    for (Vertex &vertex : vertices)
      vertex.conflict = 0;
    for (Edge &edge : edges) {
      totalPenalty += edge.penalty = std::max<uint32_t>(1, 3 * uint64_t{edge.penalty} / 10);
      for (const size_t end : {0, 1})
        vertices[edge.ends[end]].conflict += contains(edge.ends[1 - end]) ? edge.penalty : 0;
    }
    spend(4 * edges.size());
  }

  std::vector<Vertex> vertices;
  std::vector<Edge> edges;
  std::vector<std::vector<Incidence>> incident;
  std::vector<uint32_t> outside;
  std::vector<uint32_t> violated;
  uint64_t totalPenalty = 0;
  uint64_t moves = 0;
  uint32_t lastDropped = UINT32_MAX;
};

} // namespace

std::unique_ptr<Search> weighEdges(const IndependentSetProblem &problem, uint64_t seed) {
  return std::make_unique<EdgeWeighting>(problem, seed);
}

} // namespace qopt::heuristics
