#pragma once

#include "core/Memory.h"
#include "core/Model.h"
#include "core/Random.h"
#include "core/Samples.h"

// Classical searches for low energies of a diagonal Hamiltonian of any degree. No result depends on
// the number of threads.

namespace qopt {

struct SearchContext {
  RandomStream random;
  unsigned threads = 1;
  /// Any thread may ask. Once it holds, a search ends with what it has: at least one sample.
  std::function<bool()> isDue = [] { return false; };
};

struct Cooling {
  size_t sweeps = 1000;
  double hot = 0; ///< Temperatures, in the Hamiltonian's units. 0 is for one that suits it.
  double cold = 0;
};

Samples randomSamples(uint32_t qubits, size_t shots, RandomStream &random);

/// Metropolis sweeps under geometric cooling. Each shot gives the lowest state that it noticed.
Samples anneal(const Hamiltonian &cost, size_t shots, Cooling cooling, SearchContext context);
/// Always takes the best flip that is not among the last `tenure` or so, or that beats the record.
Samples tabuSearch(const Hamiltonian &cost, const Samples &starts, size_t moves, size_t tenure,
                   SearchContext context);
/// Takes the best flip until none lowers the energy.
Samples descend(const Hamiltonian &cost, const Samples &starts, SearchContext context);

/// A ground state. Throws if a connected part is too wide to eliminate and too large to enumerate.
Samples groundState(const Hamiltonian &cost, const Memory &memory, SearchContext context);

/// An optimum of the model itself, which needs no penalties. Nothing if it is infeasible, or if
/// the search is stopped before its first solution. It ends at one that reaches the target.
std::optional<std::vector<int64_t>> branchAndBound(const Model &model, SearchContext context,
                                                   std::optional<double> target = {});

} // namespace qopt
