#include "core/Polling.h"
#include "simulators/mps/Operations.h"
#include "synthesis/Placement.h"

#include <algorithm>
#include <numeric>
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

std::vector<synthesis::Support> supportsOf(std::span<const Instruction> instructions) {
  std::set<synthesis::Support> distinct;
  for (const Instruction &instruction : instructions) {
    Polling::poll();
    synthesis::Support support = supportOf(instruction.string);
    std::sort(support.begin(), support.end());
    if (support.size() > 1)
      distinct.insert(std::move(support));
  }
  return {distinct.begin(), distinct.end()};
}

size_t cutWidthIn(std::span<const synthesis::Support> supports, std::span<const uint32_t> sites) {
  // For each site, how many more of those up to it reach beyond it than for the site before.
  std::vector<uint32_t> furthest(sites.size());
  for (const synthesis::Support &support : supports)
    for (const uint32_t qubit : support)
      for (const uint32_t other : support)
        furthest[sites[qubit]] = std::max(furthest[sites[qubit]], sites[other]);
  std::vector<int> changes(sites.size());
  for (uint32_t site = 0; site < sites.size(); ++site) {
    ++changes[site];
    --changes[std::max(site, furthest[site])];
  }
  std::partial_sum(changes.begin(), changes.end(), changes.begin());
  return changes.empty() ? 0 : std::ranges::max(changes);
}

} // namespace

size_t cutWidthOf(uint32_t qubits, std::span<const Instruction> instructions) {
  const std::vector<synthesis::Support> supports = supportsOf(instructions);
  const synthesis::Affinities affinities(qubits, supports);
  return std::min(cutWidthIn(supports, synthesis::identity(qubits)),
                  cutWidthIn(supports, synthesis::orderOf(affinities.breadthFirstOrder())));
}

std::vector<uint32_t> chooseSites(uint32_t qubits, std::span<const Instruction> instructions) {
  // Annealing needs a table of distances, which grows as the square of the qubits.
  constexpr uint32_t mostAnnealed = 1500;
  // This trades time in planning for an order in which instructions span fewer sites.
  constexpr uint64_t workPerQubit = 200'000;
  const std::vector<synthesis::Support> supports = supportsOf(instructions);
  std::vector<uint32_t> natural = synthesis::identity(qubits);
  if (std::ranges::all_of(supports, [](const synthesis::Support &support) {
        return support.back() - support.front() < windowSites;
      }))
    return natural;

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
