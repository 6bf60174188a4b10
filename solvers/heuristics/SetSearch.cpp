#include "solvers/heuristics/SetSearch.h"

#include <algorithm>
#include <bit>
#include <numeric>

namespace qopt::heuristics {

SetSearch::SetSearch(const IndependentSetProblem &problem, uint64_t seed)
    : problem(problem), size(problem.weights.size()), random(seed), members(zeroBits(size)),
      gains(problem.weights),
      hasEdges(std::ranges::any_of(problem.neighbours, [](auto &own) { return !own.empty(); })) {}

void SetSearch::step() {
  if (!best().empty())
    return improve();
  std::vector<uint32_t> order(size);
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](uint32_t vertex) {
    return -problem.weights[vertex] / static_cast<double>(problem.neighbours[vertex].size() + 1);
  });
  for (const uint32_t vertex : order)
    if (gains[vertex] > 0)
      push(vertex);
  spend(uint64_t{50} * size);
  record(members);
}

double SetSearch::energyOf(std::span<const uint64_t> set) {
  double energy = 0;
  for (size_t word = 0; word < set.size(); ++word)
    for (uint64_t rest = set[word]; rest != 0; rest &= rest - 1)
      energy -= problem.weights[64 * word + std::countr_zero(rest)];
  spend(size / 2);
  return energy;
}

void SetSearch::toggle(uint32_t vertex) {
  flipBit(members, vertex);
  const double change = contains(vertex) ? problem.weights[vertex] : -problem.weights[vertex];
  weight += change;
  for (const uint32_t neighbour : problem.neighbours[vertex])
    gains[neighbour] -= change;
  spend(8 + problem.neighbours[vertex].size() / 2);
}

void SetSearch::push(uint32_t vertex) {
  for (const uint32_t neighbour : problem.neighbours[vertex])
    if (contains(neighbour))
      toggle(neighbour);
  toggle(vertex);
  spend(8 + problem.neighbours[vertex].size() / 2);
}

void SetSearch::moveTo(std::span<const uint64_t> target) {
  for (size_t word = 0; word < members.size(); ++word)
    while (const uint64_t differences = members[word] ^ target[word])
      toggle(64 * word + std::countr_zero(differences));
}

void SetSearch::recordIfBetter() {
  if (!wouldImprove(weight))
    return;
  record(members);
  weight = -energyOf(members); // The running sum drifts.
}

} // namespace qopt::heuristics
