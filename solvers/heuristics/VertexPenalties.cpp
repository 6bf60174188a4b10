#include "core/Vectorised.h"
#include "solvers/heuristics/SetSearch.h"

#include <algorithm>
#include <bit>

// Builds a set up from one vertex, and swaps along its plateau, always with the vertex of the least
// penalty. The vertices of the final set are penalised, so that all take their turn.

namespace qopt::heuristics {
namespace {

/// Higher bits of a key count more: a swap comes after an addition, then the penalty, then chance.
constexpr uint32_t vertexBits = 14;
constexpr uint32_t highestPenalty = (1 << 16) - 1;
constexpr uint32_t swapKey = 1U << 30;
constexpr uint32_t barred = 1U << 31;

/// Adds a row of the adjacency matrix to the counts of neighbours in the set, or takes it away.
QOPT_VECTORISED void countNeighbours(int32_t *__restrict counts, const uint8_t *__restrict row,
                                     int32_t sign, uint32_t size) {
#pragma clang loop vectorize(enable) interleave_count(1)
  for (uint32_t vertex = 0; vertex < size; ++vertex)
    counts[vertex] += row[vertex] != 0 ? sign : 0;
}

QOPT_VECTORISED uint32_t lowestKey(const int32_t *counts, const uint32_t *keys, uint32_t salt,
                                   uint32_t size) {
  uint32_t lowest = barred;
#pragma clang loop vectorize(enable) interleave_count(1)
  for (uint32_t vertex = 0; vertex < size; ++vertex)
    lowest = std::min(lowest, (keys[vertex] ^ salt) | std::min(counts[vertex], 2) * swapKey);
  return lowest;
}

class VertexPenalties final : public SetSearch {
public:
  VertexPenalties(const IndependentSetProblem &problem, uint64_t seed)
      : SetSearch(problem, seed), width((size + 15) / 16 * 16), matrix(size_t{size} * width),
        counts(width), keys(width, barred), penalties(size) {
    for (uint32_t vertex = 0; vertex < size; ++vertex)
      for (const uint32_t neighbour : problem.neighbours[vertex])
        matrix[size_t{vertex} * width + neighbour] = 1;
  }

private:
  /// The share of the vertices that carry a penalty, at which penalties fall as fast as they rise.
  static constexpr double penalisedShare = 0.75;

  void improve() override {
    for (uint32_t vertex = 0; vertex < size; ++vertex)
      keys[vertex] = vertex | penalties[vertex] << vertexBits |
                     (contains(vertex) || problem.weights[vertex] <= 0 ? barred : 0);
    for (size_t swaps = 0; swaps <= set.size();) {
      const uint32_t salt = random.below(std::bit_ceil(size));
      const uint32_t key = lowestKey(counts.data(), keys.data(), salt, width);
      spend(15 + size / 20);
      if (key >= barred)
        break;
      const uint32_t vertex = (key ^ salt) % (1 << vertexBits);
      if (key >= swapKey) {
        ++swaps;
        drop(*std::ranges::find_if(set, [&](uint32_t member) { return rowOf(vertex)[member]; }));
      }
      add(vertex);
      recordIfBetter();
    }
    updatePenalties();
    while (set.size() > 1)
      drop(set.front());
    spend(uint64_t{2} * size);
  }

  const uint8_t *rowOf(uint32_t vertex) const { return &matrix[size_t{vertex} * width]; }

  void add(uint32_t vertex) {
    set.push_back(vertex);
    keys[vertex] |= barred;
    count(vertex, 1);
  }
  void drop(uint32_t vertex) {
    std::erase(set, vertex);
    count(vertex, -1);
  }
  void count(uint32_t vertex, int32_t sign) {
    flipBit(members, vertex);
    weight += sign * problem.weights[vertex];
    countNeighbours(counts.data(), rowOf(vertex), sign, width);
    spend(25 + size / 20);
  }

  void updatePenalties() {
    for (const uint32_t vertex : set)
      penalties[vertex] = std::min(penalties[vertex] + 1, highestPenalty);
    if (std::ranges::count(penalties, 0) > (1 - penalisedShare) * size)
      return;
    for (uint32_t &penalty : penalties)
      penalty -= penalty > 0;
  }

  const uint32_t width; ///< The size, rounded up to whole vectors.
  std::vector<uint8_t> matrix;
  std::vector<int32_t> counts;
  std::vector<uint32_t> keys;
  std::vector<uint32_t> penalties;
  std::vector<uint32_t> set; ///< In the order of arrival.
};

} // namespace

std::unique_ptr<Search> penaliseVertices(const IndependentSetProblem &problem, uint64_t seed) {
  return std::make_unique<VertexPenalties>(problem, seed);
}

} // namespace qopt::heuristics
