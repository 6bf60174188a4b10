#pragma once

#include "solvers/Landscape.h"
#include "solvers/heuristics/Search.h"

#include <memory>
#include <string_view>

// Tuned searches for a low energy of a diagonal Hamiltonian. None has a parameter to set.

namespace qopt::heuristics {

struct Heuristic {
  std::string_view name; ///< Of its method.
  bool needsQuadratic = false;
  /// About the most memory that one search takes.
  double (*bytes)(const Landscape &landscape) = nullptr;
  /// The landscape must outlive the search. Searches on several threads may share it.
  std::unique_ptr<Search> (*start)(const Landscape &landscape, uint64_t seed) = nullptr;
};

extern const Heuristic parallelTempering;
extern const Heuristic populationAnnealing;
extern const Heuristic memeticTabu;
extern const Heuristic ballisticBifurcation;
extern const Heuristic discreteBifurcation;
extern const Heuristic rankTwo;
/// The only one with a `lowerBound`, and the only one that finishes.
extern const Heuristic goemansWilliamson;

/// All of the above.
std::span<const Heuristic *const> allHeuristics();

} // namespace qopt::heuristics
