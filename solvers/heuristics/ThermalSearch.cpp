#include "solvers/heuristics/ThermalSearch.h"

#include <algorithm>
#include <bit>

namespace qopt::heuristics {
namespace {

constexpr unsigned settlingSweeps = 2;
constexpr unsigned measuredSweeps = 6;
constexpr float coolingFactor = 0.8F;
constexpr double fluidMobility = 0.45;
constexpr double frozenMobility = 0.01;
constexpr double coldShareOfHeatCapacity = 0.12;

} // namespace

ThermalSearch::ThermalSearch(const Landscape &landscape, uint64_t seed)
    : LaneSearch(landscape, seed) {
  float strongest = 1;
  for (const SpinTerms::Spin &spin : terms.spins)
    strongest = std::max(strongest, spin.norm);
  stages.push_back({2 * strongest});
  replicas.randomise(random);
}

void ThermalSearch::step() {
  if (hot > 0)
    return thermalStep();
  // A search that gets little time should still give a local minimum.
  if (stages.size() == 1 && stages[0].sweeps == 0) {
    Replicas copy = replicas;
    quench(copy);
  }
  measureSweep();
  Stage &stage = stages.back();
  if (stage.sweeps < settlingSweeps + measuredSweeps)
    return;
  notice(replicas);
  size_t moved = 0;
  size_t apart = 1;
  for (size_t spin = 0; const LaneMask mask : replicas.spins()) {
    moved += std::popcount(mask ^ stageStart[spin++]);
    apart += std::popcount(mask ^ std::rotl(mask, 1));
  }
  stage.mobility = static_cast<double>(moved) / static_cast<double>(apart);
  if (stage.mobility < frozenMobility || stage.temperature < terms.smallestWeight / 8)
    chooseRange();
  else
    stages.push_back({stage.temperature * coolingFactor});
}

void ThermalSearch::measureSweep() {
  Stage &stage = stages.back();
  std::array<int64_t, laneCount> before;
  for (unsigned lane = 0; lane < laneCount; ++lane)
    before[lane] = replicas.energy(lane);
  replicas.sweep(stage.temperature, random);
  spend(terms.sweepWork);
  if (++stage.sweeps == settlingSweeps)
    stageStart.assign(replicas.spins().begin(), replicas.spins().end());
  // Only rises count, since falls may be those of a lane that has not settled.
  for (unsigned lane = 0; lane < laneCount && stage.sweeps > settlingSweeps; ++lane) {
    const double rise = static_cast<double>(replicas.energy(lane) - before[lane]);
    stage.heatCapacity +=
        std::pow(std::max(rise, 0.0) / stage.temperature, 2) / (laneCount * measuredSweeps);
  }
}

void ThermalSearch::chooseRange() {
  double peak = 0;
  for (const Stage &stage : stages)
    peak = std::max(peak, stage.heatCapacity);
  size_t coldest = stages.size() - 1;
  while (stages[coldest].heatCapacity < coldShareOfHeatCapacity * peak)
    --coldest;
  size_t hottest = 0;
  while (hottest < coldest && stages[hottest + 1].mobility >= fluidMobility)
    ++hottest;
  cold = stages[coldest].temperature * coolingFactor;
  hot = std::max(stages[hottest].temperature, 2 * cold);
}

} // namespace qopt::heuristics
