#include "solvers/portfolio/CliqueCover.h"

#include <algorithm>
#include <bit>

namespace qopt::portfolio {
namespace {

using heuristics::Bits;
using heuristics::flipBit;
using heuristics::zeroBits;

constexpr std::string_view name = "clique_cover";

class Tree {
public:
  Tree(const heuristics::IndependentSetProblem &problem, Incumbent &incumbent,
       const std::function<bool()> &isDue)
      : problem(problem), incumbent(incumbent), isDue(isDue),
        chosen(zeroBits(problem.weights.size())),
        emptyCost(incumbent.model.asMinimum(
            evaluate(incumbent.model.objective, problem.valuesOf(chosen)))) {
    orderVertices();
    std::vector<uint32_t> places(problem.weights.size(), UINT32_MAX);
    for (uint32_t place = 0; place < order.size(); ++place)
      places[order[place]] = place;
    for (const uint32_t vertex : order) {
      weights.push_back(problem.weights[vertex]);
      Bits &row = adjacent.emplace_back(zeroBits(order.size()));
      for (const uint32_t other : problem.neighbours[vertex])
        if (places[other] != UINT32_MAX)
          row[places[other] / 64] |= uint64_t{1} << places[other] % 64;
    }
    levels.resize(order.size() + 1);
    rests.resize(order.size());
  }

  void search() {
    levels[0].open = zeroBits(order.size());
    for (size_t place = 0; place < order.size(); ++place)
      flipBit(levels[0].open, place);
    incumbent.offer(problem.valuesOf(chosen), name);
    descend(0, 0);
    if (!isStopped)
      incumbent.raiseBound(incumbent.cost(), name);
  }

private:
  struct Branch {
    uint32_t place;
    double bound; ///< On the weight of a set among this vertex and those covered before it.
  };
  struct Level {
    Bits open;
    std::vector<Branch> branches;
  };

  /// The vertex with the most neighbours comes last, and so on for the rest. The last are branched
  /// on first. A vertex that gains nothing is left out.
  void orderVertices() {
    std::vector<size_t> degrees;
    for (uint32_t vertex = 0; vertex < problem.weights.size(); ++vertex) {
      degrees.push_back(problem.neighbours[vertex].size());
      if (problem.weights[vertex] > 0)
        order.push_back(vertex);
    }
    for (auto end = order.end(); end != order.begin(); --end) {
      std::iter_swap(end - 1, std::ranges::max_element(order.begin(), end, {}, [&](uint32_t each) {
                       return degrees[each];
                     }));
      for (const uint32_t other : problem.neighbours[end[-1]])
        --degrees[other];
    }
  }

  /// Each clique pays the least weight that is left among its vertices, for all of them. Only a
  /// vertex that is paid off beyond `needed` can lead to a better set.
  void cover(Level &level, double needed) {
    level.branches.clear();
    uncovered = level.open;
    const size_t words = uncovered.size();
    for (size_t word = 0; word < words; ++word)
      for (uint64_t bits = uncovered[word]; bits != 0; bits &= bits - 1)
        rests[64 * word + std::countr_zero(bits)] = weights[64 * word + std::countr_zero(bits)];
    for (double total = 0;;) {
      clique.clear();
      candidates = uncovered;
      double least = HUGE_VAL;
      for (size_t word = 0; word < words; ++word) {
        while (candidates[word] != 0) {
          const uint32_t place =
              clique.emplace_back(64 * word + std::countr_zero(candidates[word]));
          least = std::min(least, rests[place]);
          for (size_t later = word; later < words; ++later)
            candidates[later] &= adjacent[place][later];
        }
      }
      if (clique.empty())
        return;
      total += least;
      for (const uint32_t place : clique) {
        if ((rests[place] -= least) > 0)
          continue;
        flipBit(uncovered, place);
        if (total > needed)
          level.branches.push_back({place, total});
      }
    }
  }

  double record() const { return emptyCost - incumbent.cost(); }

  void descend(size_t depth, double weight) {
    if (weight > record())
      incumbent.offer(problem.valuesOf(chosen), name);
    isStopped = ++nodes % 64 == 0 && isDue();
    Level &level = levels[depth];
    cover(level, record() - weight);
    for (size_t index = level.branches.size(); index-- > 0 && !isStopped;) {
      const auto [place, bound] = level.branches[index];
      if (weight + bound <= record())
        return;
      if (depth == 0)
        incumbent.raiseBound(emptyCost - bound, name);
      flipBit(level.open, place);
      Bits &next = levels[depth + 1].open = level.open;
      for (size_t word = 0; word < next.size(); ++word)
        next[word] &= ~adjacent[place][word];
      flipBit(chosen, order[place]);
      descend(depth + 1, weight + weights[place]);
      flipBit(chosen, order[place]);
    }
  }

  const heuristics::IndependentSetProblem &problem;
  Incumbent &incumbent;
  const std::function<bool()> &isDue;
  Bits chosen; ///< By vertex. All else is by place in the order.
  const double emptyCost;
  std::vector<uint32_t> order;
  std::vector<double> weights;
  std::vector<Bits> adjacent;
  std::vector<Level> levels;
  uint64_t nodes = 0;
  bool isStopped = false;

  // Scratch space of `cover`.
  Bits uncovered;
  Bits candidates;
  std::vector<uint32_t> clique;
  std::vector<double> rests;
};

} // namespace

void branchOnCliqueCovers(const heuristics::IndependentSetProblem &problem, Incumbent &incumbent,
                          const std::function<bool()> &isDue) {
  Tree(problem, incumbent, isDue).search();
}

} // namespace qopt::portfolio
