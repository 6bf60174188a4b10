#include "solvers/heuristics/SetSearch.h"

#include <algorithm>
#include <bit>
#include <numeric>

namespace qopt::heuristics {

SetSearch::SetSearch(const IndependentSetProblem &problem, uint64_t seed)
    : problem(problem), size(problem.weights.size()), random(seed), members(zeroBits(size)),
      hasEdges(std::ranges::any_of(problem.neighbours, [](auto &own) { return !own.empty(); })) {}

void SetSearch::step() {
  if (!best().empty())
    return improve();
  std::vector<uint32_t> order(size);
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](uint32_t vertex) {
    return -problem.weights[vertex] / static_cast<double>(problem.neighbours[vertex].size() + 1);
  });
  Bits set = zeroBits(size);
  for (const uint32_t vertex : order)
    if (problem.weights[vertex] > 0 &&
        std::ranges::none_of(problem.neighbours[vertex],
                             [&](uint32_t other) { return bitAt(set, other); }))
      flipBit(set, vertex);
  spend(uint64_t{50} * size);
  record(set);
}

double SetSearch::energyOf(std::span<const uint64_t> set) {
  double energy = 0;
  for (size_t word = 0; word < set.size(); ++word)
    for (uint64_t rest = set[word]; rest != 0; rest &= rest - 1)
      energy -= problem.weights[64 * word + std::countr_zero(rest)];
  spend(size / 2);
  return energy;
}

void SetSearch::recordIfBetter() {
  if (!wouldImprove(weight))
    return;
  record(members);
  weight = -energyOf(members); // The running sum drifts.
}

} // namespace qopt::heuristics
