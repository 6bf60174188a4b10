#pragma once

#include "solvers/Classical.h"

// Searches for binary sequences of low autocorrelation. They work on the correlations themselves,
// so a flip takes time linear in the length, where the Hamiltonian's terms would take its square.

namespace qopt {

struct SidelobeSearch {
  std::vector<int64_t> bits;
  int64_t energy = INT64_MAX;
  uint64_t workToBest = 0;
  uint64_t work = 0;
};

/// Tabu searches on the children of a population (Gallardo, Cotta and Fernández, 2009), until the
/// target or the budget is reached. Work is in evaluations of the energy.
SidelobeSearch memeticSidelobes(uint32_t length, int64_t target, uint64_t budget,
                                SearchContext context);

/// Depth first, from both ends inwards. Work is in nodes.
SidelobeSearch branchAndBoundSidelobes(uint32_t length, const SearchContext &context);

} // namespace qopt
