#pragma once

#include "solvers/heuristics/Replicas.h"
#include "solvers/heuristics/SpinSearch.h"

namespace qopt::heuristics {

/// A search that works on a state in each lane.
class LaneSearch : public SpinSearch {
public:
  LaneSearch(const Landscape &landscape, uint64_t seed);

protected:
  /// Records the lowest lane, if it is lower than any before.
  void notice(const Replicas &lanes);
  /// Takes each lane down to about a local minimum, and notices the lowest.
  void quench(Replicas &lanes);
  /// Improves the best state by those clusters of the lowest lanes that lower its energy.
  void recombine(Replicas lanes, unsigned count);

  const SpinTerms terms;
  Replicas replicas{terms};
  /// Whether the graph is so sparse that the difference of two good states falls into clusters.
  const bool hasClusters;
  const uint64_t clusterWork;

private:
  int64_t lowestNoticed = INT64_MAX;
};

/// For `Heuristic::bytes`, if the search keeps so many `LaneFloats` for each spin.
template <unsigned Vectors>
double laneSearchBytes(const Landscape &landscape) {
  return SpinTerms::bytes(landscape) + (32.0 + Vectors * sizeof(LaneFloats)) * landscape.size();
}

} // namespace qopt::heuristics
