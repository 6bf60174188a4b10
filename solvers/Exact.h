#pragma once

#include "solvers/Classical.h"

#include <optional>

// The two exact solvers for one connected part of a cost, and the choice between them.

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

/// The cheapest of a few greedy orders, if one stays within `widest`. Unless it is thorough, it
/// gives up on a large cost once its quick rules have failed.
std::optional<EliminationOrder> findOrder(const SpinCost &cost, unsigned widest,
                                          bool isThorough = true);
/// Minimises over one spin after another. If time runs out, the spins that are left stay at +1.
std::vector<bool> eliminate(const SpinCost &cost, const EliminationOrder &order,
                            SearchContext &context);

/// The most variables that `branchAndBound` takes. Each of its levels keeps a copy of all bounds.
inline constexpr size_t mostBranchedVariables = 2000;

/// How each connected part of a cost is to be solved exactly.
class ExactPlan {
public:
  /// Throws if a part is too large.
  ExactPlan(const Hamiltonian &cost, const Memory &memory);
  /// Nothing if that would take more than about so many nanoseconds, or so many bytes.
  static std::optional<ExactPlan> within(const Hamiltonian &cost, double work, double bytes);

  Samples solve(SearchContext context) const;
  /// "enumeration" if any part needs that, and else "elimination".
  std::string_view name() const;

private:
  struct Part {
    std::vector<uint32_t> qubits;
    SpinCost cost;
    std::optional<EliminationOrder> order; ///< Nothing where enumeration is the way.
  };

  explicit ExactPlan(const Hamiltonian &cost);

  uint32_t size;
  std::vector<Part> parts;
};

} // namespace qopt
