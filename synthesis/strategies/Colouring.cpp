#include "core/Polling.h"
#include "synthesis/strategies/Strategies.h"

#include <algorithm>
#include <utility>

namespace qopt::synthesis {
namespace {

constexpr uint32_t none = UINT32_MAX;

/// Colours edges by flipping alternating paths. On a bipartite graph that always takes as many
/// colours as the largest degree (Konig), where Boost's colouring may take one more.
class EdgeColouring {
public:
  EdgeColouring(uint32_t nodes, size_t colours)
      : partners(colours, std::vector<uint32_t>(nodes, none)) {}

  void add(uint32_t a, uint32_t b, RandomStream &random) {
    // An edge that fits nowhere pushes out another, a few times, before it gets a new colour.
    constexpr int mostEvictions = 30;
    for (int evictions = 0; evictions < mostEvictions; ++evictions) {
      const std::vector<size_t> freeAtA = freeAt(a);
      const std::vector<size_t> freeAtB = freeAt(b);
      for (const size_t colour : freeAtA)
        if (partners[colour][b] == none)
          return join(colour, a, b);
      const size_t colour = freeAtA[random.below(freeAtA.size())];
      if (flipFrom(b, a, colour, freeAtB[random.below(freeAtB.size())]))
        return join(colour, a, b);
      const uint32_t evicted = std::exchange(partners[colour][b], none);
      partners[colour][evicted] = none;
      join(colour, a, b);
      a = std::exchange(b, evicted);
      if (random.below(2) == 0)
        std::swap(a, b);
    }
    partners.emplace_back(partners[0].size(), none);
    join(partners.size() - 1, a, b);
  }

  std::vector<std::vector<uint32_t>> partners; ///< By colour and node.

private:
  std::vector<size_t> freeAt(uint32_t node) const {
    std::vector<size_t> colours;
    for (size_t colour = 0; colour < partners.size(); ++colour)
      if (partners[colour][node] == none)
        colours.push_back(colour);
    return colours;
  }

  void join(size_t colour, uint32_t a, uint32_t b) {
    partners[colour][a] = b;
    partners[colour][b] = a;
  }

  /// Exchanges two colours along their path from `start`, unless that ends at `avoided`.
  bool flipFrom(uint32_t start, uint32_t avoided, size_t first, size_t second) {
    std::vector path{start};
    for (uint32_t next; (next = partners[path.size() % 2 ? first : second][path.back()]) != none;)
      path.push_back(next);
    if (path.back() == avoided)
      return false;
    for (const uint32_t node : path)
      std::swap(partners[first][node], partners[second][node]);
    return true;
  }
};

} // namespace

Network colouredRounds(const ParityProblem &problem, const Placement &placement,
                       RandomStream &random) {
  EdgeColouring colouring(problem.qubits, problem.largestDegree());
  for (const Support &term : problem.terms) {
    Polling::poll();
    colouring.add(term[0], term[1], random);
  }
  // The two fullest rounds go to the ends, where their rotations can fuse with the next layer's.
  auto &rounds = colouring.partners;
  std::ranges::stable_sort(rounds, {},
                           [](const auto &round) { return std::ranges::count(round, none); });
  std::ranges::rotate(rounds, rounds.begin() + 1);
  Network network{placement};
  for (const std::vector<uint32_t> &round : rounds)
    for (uint32_t qubit = 0; qubit < round.size(); ++qubit)
      if (round[qubit] < qubit)
        network.cnots.insert(network.cnots.end(), 2, {placement[round[qubit]], placement[qubit]});
  return network;
}

} // namespace qopt::synthesis
