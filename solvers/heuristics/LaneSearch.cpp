#include "solvers/heuristics/LaneSearch.h"

#include <algorithm>
#include <numeric>
#include <utility>

namespace qopt::heuristics {
namespace {

constexpr size_t highestDegreeWithClusters = 7; ///< On average. A cubic lattice has 6.

} // namespace

LaneSearch::LaneSearch(const Landscape &landscape, uint64_t seed)
    : SpinSearch(landscape, seed), terms(landscape.hamiltonian()),
      hasClusters(landscape.hamiltonian().degree() == 2 &&
                  terms.pairs.size() <= highestDegreeWithClusters * terms.size()),
      clusterWork(100 + 8 * uint64_t{terms.size()} + 2 * terms.pairs.size()) {}

void LaneSearch::notice(const Replicas &lanes) {
  const unsigned lane = lanes.lowestLane();
  if (lanes.energy(lane) >= lowestNoticed)
    return;
  lowestNoticed = lanes.energy(lane);
  record(lanes.bitsOf(lane));
}

void LaneSearch::quench(Replicas &lanes) {
  // So cold that only flips that cost nothing are taken, which cross plateaus.
  constexpr float nearZero = 1e-3F;
  constexpr unsigned mostSweeps = 12;
  int64_t previous = INT64_MAX;
  for (unsigned sweep = 0; sweep < mostSweeps; ++sweep) {
    lanes.sweep(nearZero, random);
    spend(terms.sweepWork);
    const int64_t lowest = lanes.energy(lanes.lowestLane());
    if (std::exchange(previous, lowest) == lowest)
      break;
  }
  notice(lanes);
}

void LaneSearch::recombine(Replicas lanes, unsigned count) {
  if (!hasClusters)
    return;
  std::array<unsigned, laneCount> order;
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](unsigned lane) { return lanes.energy(lane); });
  lanes.assignLane(order.back(), best());
  for (const unsigned lane : std::span(order).first(std::min(count, laneCount - 1))) {
    lanes.exchangeClusters(order.back(), lane, HUGE_VAL, random);
    spend(clusterWork);
  }
  spend(terms.sweepWork);
  notice(lanes);
}

} // namespace qopt::heuristics
