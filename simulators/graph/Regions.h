#pragma once

#include "simulators/graph/FactorGraph.h"

namespace qopt::graph {

/// A few qubits around a centre, chosen to hold the cycles that weigh most on it. A cycle's weight
/// is a rough measure of its effect on the centre. It falls with its length and its distance.
struct Region {
  std::vector<uint32_t> qubits; ///< Ascending.
  double heldWeight = 0;
  /// The steps from the centre, once around the nearest cycle that it holds, and back.
  uint32_t shortestTour = UINT32_MAX;
};

/// The cycles near one qubit.
struct Surroundings {
  std::vector<Region> regions; ///< One for each size that was asked for.
  double cycleWeight = 0;      ///< Of all cycles within reach.
};

class RegionFinder {
public:
  /// `strengths` has the size of each factor's coefficients, in any unit.
  RegionFinder(const FactorGraph &graph, std::span<const double> strengths, uint32_t reach);

  /// Without regions, if no cycle can affect the terms on the centre.
  Surroundings around(uint32_t centre, std::span<const uint32_t> sizes) const;

private:
  const FactorGraph &graph;
  uint32_t reach;
  std::vector<double> transmissions; ///< The share of an influence that passes each factor.
};

} // namespace qopt::graph
