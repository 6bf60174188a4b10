#include "core/Polling.h"
#include "simulators/mps/Operations.h"
#include "synthesis/Placement.h"

#include <algorithm>
#include <set>

namespace qopt::mps {
namespace {

/// The sum over bonds of the squared number of supports that cross them.
double crowdingOf(std::span<const synthesis::Support> supports, std::span<const uint32_t> sites) {
  std::vector<double> changes(sites.size());
  for (const synthesis::Support &support : supports) {
    const auto [low, high] =
        std::ranges::minmax(support, {}, [&](uint32_t qubit) { return sites[qubit]; });
    ++changes[sites[low]];
    --changes[sites[high]];
  }
  double crowding = 0;
  for (double crossing = 0; const double change : changes) {
    crossing += change;
    crowding += crossing * crossing;
  }
  return crowding;
}

} // namespace

std::vector<uint32_t> chooseSites(uint32_t qubits, std::span<const Instruction> instructions) {
  // Annealing needs a table of distances, which grows as the square of the qubits.
  constexpr uint32_t mostAnnealed = 1500;
  // This trades time in planning for an order in which instructions span fewer sites.
  constexpr uint64_t workPerQubit = 200'000;
  std::set<synthesis::Support> distinct;
  bool isNarrow = true;
  for (const Instruction &instruction : instructions) {
    Polling::poll();
    synthesis::Support support = supportOf(instruction.string);
    std::sort(support.begin(), support.end());
    isNarrow &= support.back() - support.front() < windowSites;
    if (support.size() > 1)
      distinct.insert(std::move(support));
  }
  std::vector<uint32_t> natural = synthesis::identity(qubits);
  if (isNarrow)
    return natural;

  const std::vector<synthesis::Support> supports(distinct.begin(), distinct.end());
  const synthesis::Affinities affinities(qubits, supports);
  std::vector<std::vector<uint32_t>> tries{natural,
                                           synthesis::orderOf(affinities.breadthFirstOrder())};
  if (qubits <= mostAnnealed) {
    std::vector<float> distances;
    for (const uint32_t from : natural)
      for (const uint32_t to : natural)
        distances.push_back(std::abs(static_cast<float>(from) - static_cast<float>(to)));
    RandomStream random(0, 0);
    for (const size_t start : {0, 1})
      tries.push_back(synthesis::anneal(tries[start], affinities, distances,
                                        {workPerQubit * qubits / 2, 4, 0.2}, random));
  }
  return std::ranges::min(tries, {},
                          [&](const auto &sites) { return crowdingOf(supports, sites); });
}

} // namespace qopt::mps
