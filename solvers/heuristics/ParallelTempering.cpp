#include "solvers/heuristics/ThermalSearch.h"

#include <algorithm>
#include <numeric>

// Replica exchange with a lane for each temperature. The ladder is moved until all exchanges are
// refused equally often. On sparse graphs, neighbours on the ladder also exchange single clusters,
// as in the replica Monte Carlo method of Swendsen and Wang.

namespace qopt::heuristics {
namespace {

class ParallelTempering final : public ThermalSearch {
public:
  using ThermalSearch::ThermalSearch;

private:
  static constexpr unsigned sweepsPerQuench = 32;
  static constexpr unsigned sweepsPerClusterMove = 8; ///< It costs as much as several sweeps.

  void thermalStep() override {
    if (sweeps == 0)
      layLadder();
    Replicas::Temperatures temperatures;
    for (unsigned rung = 0; rung < laneCount; ++rung)
      temperatures[laneAt[rung]] = static_cast<float>(1 / betas[rung]);
    replicas.sweep(temperatures, random);
    spend(terms.sweepWork + 200);
    notice(replicas);
    exchangeLanes();
    if (hasClusters && sweeps % sweepsPerClusterMove == 0) {
      // In the hotter half, one cluster spans the graph.
      const unsigned rung = random.below(laneCount / 2);
      replicas.exchangeClusters(laneAt[rung], laneAt[rung + 1], betas[rung] - betas[rung + 1],
                                random);
      spend(clusterWork);
    }
    if (++sweeps % sweepsPerQuench == 0) {
      Replicas copy = replicas;
      quench(copy);
      recombine(std::move(copy), 2);
    }
    if (sweeps == nextTuning) {
      tuneLadder();
      nextTuning *= 2;
    }
  }

  void layLadder() {
    std::iota(laneAt.begin(), laneAt.end(), 0);
    for (unsigned rung = 0; rung < laneCount; ++rung)
      betas[rung] = std::pow(cold / hot, rung / (laneCount - 1.0)) / cold;
  }

  /// Even and odd pairs take turns, so that a state keeps its direction on the ladder.
  void exchangeLanes() {
    for (unsigned rung = sweeps % 2; rung + 1 < laneCount; rung += 2) {
      const auto rise =
          static_cast<double>(replicas.energy(laneAt[rung + 1]) - replicas.energy(laneAt[rung]));
      const double chance = rise <= 0 ? 1 : std::exp((betas[rung + 1] - betas[rung]) * rise);
      refusals[rung] += 1 - chance;
      if (random.uniform() < chance)
        std::swap(laneAt[rung], laneAt[rung + 1]);
    }
  }

  void tuneLadder() {
    // Half of the present spacing stays, which damps noise and keeps every gap above 0.
    const double mean = std::accumulate(refusals.begin(), refusals.end(), 1.0) / refusals.size();
    const std::array<double, laneCount> old = betas;
    double passed = 0;
    for (unsigned rung = 1, gap = 0; rung + 1 < laneCount; ++rung) {
      const double wanted = 2 * mean * rung;
      while (gap + 1 < refusals.size() && passed + refusals[gap] + mean < wanted)
        passed += refusals[gap++] + mean;
      const double share = std::min(1.0, (wanted - passed) / (refusals[gap] + mean));
      betas[rung] = old[gap] * std::pow(old[gap + 1] / old[gap], share);
    }
    refusals = {};
  }

  std::array<double, laneCount> betas{}; ///< From the coldest rung up.
  std::array<unsigned, laneCount> laneAt{};
  std::array<double, laneCount - 1> refusals{};
  uint64_t sweeps = 0;
  uint64_t nextTuning = 64;
};

} // namespace

const Heuristic parallelTempering{"parallel_tempering", false, laneSearchBytes<0>,
                                  startSearch<ParallelTempering>};

} // namespace qopt::heuristics
