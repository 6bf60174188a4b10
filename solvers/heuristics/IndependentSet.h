#pragma once

#include "core/Model.h"
#include "solvers/heuristics/Search.h"

namespace qopt::heuristics {

/// A model that asks for an independent set of the largest weight and for nothing else, be it by
/// constraints or by penalties. Cliques, vertex covers and set packings are such models.
struct IndependentSetProblem {
  static std::optional<IndependentSetProblem> recognise(const Model &model);

  /// The model's variables, for a set of vertices.
  std::vector<int64_t> valuesOf(std::span<const uint64_t> set) const;
  /// Whether the graph is worth an adjacency matrix.
  bool isDense() const;
  /// About the most memory that one search takes.
  double searchBytes() const;

  /// A vertex for each variable. One that gains nothing has no edges, and is in no set.
  std::vector<std::vector<uint32_t>> neighbours;
  std::vector<double> weights;
  /// Each variable's value outside the set, and inside.
  std::vector<std::array<int64_t, 2>> levels;
};

/// Its states are independent sets, and its energy is minus their weight. The problem must outlive
/// the search. Searches on several threads may share it.
std::unique_ptr<Search> searchIndependentSets(const IndependentSetProblem &problem, uint64_t seed);

} // namespace qopt::heuristics
