#include "solvers/heuristics/Search.h"

#include "core/Polling.h"

namespace qopt::heuristics {

bool Search::run(uint64_t work) {
  const double before = lowestEnergy;
  granted += work;
  Polling::Counter polls;
  while (bestBits.empty() || (spent < granted && !isFinished())) {
    const uint64_t earlier = spent;
    step();
    polls.add(++spent - earlier);
  }
  return lowestEnergy < before;
}

void Search::offer(std::span<const uint64_t> bits) {
  if (record(bits))
    adoptBest();
}

bool Search::record(std::span<const uint64_t> bits) {
  const double energy = energyOf(bits);
  if (energy >= lowestEnergy && !bestBits.empty())
    return false;
  lowestEnergy = energy;
  bestBits.assign(bits.begin(), bits.end());
  return true;
}

} // namespace qopt::heuristics
