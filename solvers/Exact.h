#pragma once

#include "solvers/Classical.h"

#include <optional>

// The two exact solvers, for one connected part of a cost.

namespace qopt {

/// Each term is a product of spins, which are numbered from 0 to `size` - 1.
struct SpinCost {
  uint32_t size = 0;
  std::vector<Term> terms;
};

/// Takes time 2^size, for 13 spins or more. Gives one bit per spin.
std::vector<bool> enumerate(const SpinCost &cost, SearchContext &context);

struct EliminationOrder {
  std::vector<uint32_t> spins;
  unsigned width = 0; ///< The most neighbours that a spin has when its turn comes.
  double work = 0;
};

/// The cheapest of a few greedy orders, if one stays within `widest`.
std::optional<EliminationOrder> findOrder(const SpinCost &cost, unsigned widest);
/// Minimises over one spin after another. If time runs out, the spins that are left stay at +1.
std::vector<bool> eliminate(const SpinCost &cost, const EliminationOrder &order,
                            SearchContext &context);

} // namespace qopt
