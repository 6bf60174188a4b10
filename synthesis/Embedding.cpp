#include "synthesis/Embedding.h"

#include "core/Parallel.h"
#include "core/Polling.h"
#include "synthesis/NearEmbedding.h"

#include <algorithm>
#include <bitset>
#include <cmath>
#include <utility>

// Subgraph matching by constraint propagation with restarts, after McCreesh, Prosser and Trimble's
// Glasgow solver. Plain backtracking, as in VF2, gets lost in the long paths of a sparse chip.

namespace qopt::synthesis {
namespace {

constexpr uint32_t none = UINT32_MAX;

template <size_t Words>
class Matcher {
public:
  Matcher(uint32_t qubits, std::span<const Support> pairs, const Topology &topology,
          RandomStream random)
      : topology(topology), random(random), partners(qubits), failures(qubits, 1),
        placement(qubits, none), levels(qubits + 1, std::vector<Wires>(qubits)) {
    measureTopology();
    for (const Support &pair : pairs) {
      partners[pair[0]].push_back(pair[1]);
      partners[pair[1]].push_back(pair[0]);
    }
    measurePattern();
  }

  /// One descent, which gives up after so many dead ends. `noise` blurs the couplers' lengths.
  std::optional<Placement> attempt(uint64_t deadEnds, double noise) {
    patience = deadEnds;
    blur = noise;
    std::ranges::fill(placement, none);
    for (uint32_t qubit = 0; qubit < partners.size(); ++qubit)
      for (uint32_t wire = 0; wire < topology.size(); ++wire)
        levels[0][qubit][wire] = topology.neighbours(wire).size() >= partners[qubit].size();
    const bool isFound = descend(0);
    isImpossible = !isFound && patience > 0;
    return isFound ? std::optional(placement) : std::nullopt;
  }

  uint64_t work = 0;
  bool isImpossible = false; ///< The last attempt has tried everything.

private:
  using Wires = std::bitset<64 * Words>;
  /// Qubits that are further apart constrain each other too little to be worth a table.
  static constexpr uint8_t farthest = 24;

  template <typename Visit>
  void forEach(const Wires &wires, Visit visit) const {
    for (size_t wire = wires._Find_first(); wire < topology.size(); wire = wires._Find_next(wire))
      visit(wire);
  }

  void measureTopology() {
    for (uint32_t wire = 0; wire < topology.size(); ++wire)
      for (const uint32_t other : topology.neighbours(wire))
        isBipartite &= topology.distance(0, wire) != topology.distance(0, other);
    // Entries from `farthest` on keep only whether the distance is even or odd.
    within.resize(topology.size());
    for (uint32_t wire = 0; wire < topology.size(); ++wire)
      for (uint32_t other = 0; other < topology.size(); ++other)
        for (unsigned steps = 0; steps < within[wire].size(); ++steps)
          within[wire][steps][other] =
              other != wire && (steps >= farthest || topology.distance(wire, other) <= steps) &&
              (!isBipartite || steps == farthest + 2 ||
               (topology.distance(wire, other) + steps) % 2 == 0);
  }

  void measurePattern() {
    const size_t count = partners.size();
    steps.assign(count * count, farthest + 2);
    for (uint32_t source = 0; source < count; ++source) {
      uint8_t *row = &steps[source * count];
      row[source] = 0;
      std::vector reached{source};
      for (size_t next = 0; next < reached.size(); ++next) {
        for (const uint32_t partner : partners[reached[next]]) {
          if (row[partner] != farthest + 2)
            continue;
          row[partner] = row[reached[next]] == farthest + 1 ? farthest : row[reached[next]] + 1;
          reached.push_back(partner);
        }
      }
    }
    work += 1000 + 20 * count * count;
  }

  bool fail(uint32_t qubit) {
    ++failures[qubit];
    return false;
  }

  /// Each qubit must be beside a possible wire of each of its partners, and no two share a wire.
  bool propagate(std::vector<Wires> &domains) {
    // A larger domain has neighbours nearly everywhere.
    constexpr size_t mostSpread = 24;
    waiting.clear();
    sizes.clear();
    for (uint32_t qubit = 0; qubit < placement.size(); ++qubit)
      if (placement[qubit] == none && domains[qubit].count() <= mostSpread)
        waiting.push_back(qubit);
    while (!waiting.empty()) {
      const uint32_t qubit = waiting.back();
      waiting.pop_back();
      Wires beside;
      forEach(domains[qubit], [&](uint32_t wire) { beside |= within[wire][1], work += 3; });
      work += 30;
      for (const uint32_t partner : partners[qubit]) {
        if (placement[partner] != none || (domains[partner] & ~beside).none())
          continue;
        if ((domains[partner] &= beside).none())
          return fail(partner);
        if (domains[partner].count() <= mostSpread)
          waiting.push_back(partner);
      }
    }
    for (uint32_t qubit = 0; qubit < placement.size(); ++qubit)
      if (placement[qubit] == none)
        sizes.push_back(domains[qubit].count() << 16 | qubit);
    std::ranges::sort(sizes);
    work += 30 * sizes.size() + 3 * placement.size();
    // Once k qubits have only k wires among them, those are closed to all later qubits.
    Wires closed;
    Wires shared;
    for (size_t sharers = 0; const uint32_t entry : sizes) {
      Wires &domain = domains[entry & 0xFFFF];
      shared |= domain &= ~closed;
      const size_t room = shared.count();
      if (domain.none() || room < ++sharers)
        return fail(entry & 0xFFFF);
      if (room == sharers) {
        closed |= std::exchange(shared, {});
        sharers = 0;
      }
    }
    return true;
  }

  bool place(size_t level, uint32_t qubit, uint32_t wire) {
    placement[qubit] = wire;
    const uint8_t *row = &steps[qubit * placement.size()];
    for (uint32_t other = 0; other < placement.size(); ++other)
      if (placement[other] == none &&
          (levels[level + 1][other] = levels[level][other] & within[wire][row[other]]).none())
        return fail(other);
    return propagate(levels[level + 1]);
  }

  bool descend(size_t level) {
    if (level == placement.size())
      return true;
    const std::vector<Wires> &domains = levels[level];
    std::pair<double, uint32_t> tightest{HUGE_VAL, 0};
    for (uint32_t qubit = 0; qubit < placement.size(); ++qubit) {
      if (placement[qubit] != none)
        continue;
      const auto choices = static_cast<double>(domains[qubit].count() - 1) + 0.01;
      tightest = std::min(
          tightest,
          {choices / (failures[qubit] * (0.01 + static_cast<double>(partners[qubit].size()))),
           qubit});
    }
    const uint32_t qubit = tightest.second;
    std::vector<std::pair<double, uint32_t>> wires;
    forEach(domains[qubit], [&](uint32_t wire) {
      double length = blur * random.uniform();
      for (const uint32_t partner : partners[qubit])
        length += placement[partner] == none ? 0 : topology.length(wire, placement[partner]);
      wires.emplace_back(length, wire);
    });
    // The shortest usually fits, so the rest are not sorted.
    for (auto next = wires.begin(); next != wires.end(); ++next) {
      std::iter_swap(next, std::min_element(next, wires.end()));
      if (place(level, qubit, next->second) && descend(level + 1))
        return true;
      placement[qubit] = none;
      if (patience == 0 || --patience == 0)
        return false;
    }
    return false;
  }

  const Topology &topology;
  RandomStream random;
  bool isBipartite = true;
  std::vector<std::vector<uint32_t>> partners;
  std::vector<double> failures;
  /// For each wire and number of steps, the other wires that a walk of that length can end on.
  std::vector<std::array<Wires, farthest + 3>> within;
  std::vector<uint8_t> steps; ///< Between each two qubits, as an index of that.

  Placement placement;
  std::vector<std::vector<Wires>> levels; ///< The possible wires of each qubit, at each depth.
  std::vector<uint32_t> waiting;
  std::vector<uint32_t> sizes;
  uint64_t patience = 0;
  double blur = 0;
};

/// The pairs beyond what the wires of highest degree can take.
size_t surplusOf(uint32_t qubits, std::span<const Support> pairs, const Topology &topology) {
  std::vector<size_t> wanted(topology.size());
  std::vector<size_t> offered;
  for (const Support &pair : pairs)
    for (const uint32_t qubit : pair)
      ++wanted[qubit];
  for (uint32_t wire = 0; wire < topology.size(); ++wire)
    offered.push_back(topology.neighbours(wire).size());
  std::ranges::sort(wanted, std::greater());
  std::ranges::sort(offered, std::greater());
  size_t ends = 0;
  for (size_t rank = 0; rank < qubits; ++rank)
    ends += std::max(wanted[rank], offered[rank]) - offered[rank];
  return (ends + 1) / 2;
}

/// An embedding, with the summed lengths of its pairs.
using Rated = std::pair<Embedding, double>;

bool isBetter(const Rated &left, const Rated &right) {
  return std::pair(left.first.missedPairs > 0, left.second) <
         std::pair(right.first.missedPairs > 0, right.second);
}

Rated rated(Placement placement, std::span<const Support> pairs, const Topology &topology) {
  // A step of routing costs far more than a poor coupler. The steps of one pair add up to depth,
  // and so does each wire on the way that is as busy as any.
  constexpr double lengthPerStep = 100;
  constexpr double growthPerStep = 0.15;
  constexpr double lengthPerBusyWire = 40;
  const std::vector<size_t> loads = loadsOf(placement, pairs, topology);
  const size_t mostLoad = std::ranges::max(loads);
  Rated result{{std::move(placement)}, 0};
  for (const Support &pair : pairs) {
    const uint32_t a = result.first.placement[pair[0]];
    const uint32_t b = result.first.placement[pair[1]];
    const unsigned steps = topology.distance(a, b) - 1;
    result.second +=
        steps == 0 ? topology.length(a, b) : lengthPerStep * steps * (1 + growthPerStep * steps);
    if (steps == 0)
      continue;
    ++result.first.missedPairs;
    for (const uint32_t wire : quietPath(a, b, loads, topology))
      result.second += loads[wire] == mostLoad ? lengthPerBusyWire : 0;
  }
  return result;
}

/// The matcher is quick on most graphs that fit, and knows many that do not. The beam search packs
/// trees better, and finds the near embeddings. So they take turns, with growing budgets.
template <size_t Words>
std::optional<Rated> search(uint32_t qubits, std::span<const Support> pairs,
                            const Topology &topology, uint64_t stream) {
  const uint64_t improvingWork = std::min<uint64_t>(1e8, 1e6 * qubits);
  const uint64_t matchingWork = std::min<uint64_t>(5e7, 5e5 * qubits);
  // A small graph has few placements around each wire, and the work would repeat them many times.
  const size_t mostTries = qubits <= 8 ? size_t{4} * qubits * topology.size() : SIZE_MAX;
  // Beam searches of this width take about 25 ms on a hundred qubits.
  const size_t narrowest = std::min<size_t>(3 * qubits, 40'000 / qubits);
  const size_t mostMissed = mostMissedOf(pairs.size());
  if (surplusOf(qubits, pairs, topology) > mostMissed)
    return std::nullopt;
  Matcher<Words> matcher(qubits, pairs, topology, RandomStream(3, stream));
  std::optional<Rated> best;
  const auto keep = [&](Placement placement) {
    Rated found = rated(std::move(placement), pairs, topology);
    if (!best || isBetter(found, *best))
      best = std::move(found);
  };
  const auto findsOne = [&](uint64_t work) {
    const uint64_t limit = matcher.work + work;
    for (size_t restarts = 1; matcher.work < limit && !matcher.isImpossible; ++restarts) {
      Polling::poll();
      // The ruler sequence: mostly short descents, and now and then a long one.
      if (auto placement = matcher.attempt(30 * (restarts & -restarts), restarts % 2 ? 0.3 : 5)) {
        keep(std::move(*placement));
        return true;
      }
    }
    return false;
  };
  RandomStream random(5, stream);
  constexpr size_t rounds = 8;
  constexpr size_t roundsIfImpossible = 4;
  for (size_t round = 0; round < (matcher.isImpossible ? roundsIfImpossible : rounds); ++round) {
    // Trees are the hard graphs that fit, and there the beam search makes more of its time.
    if (findsOne(round > 1 && pairs.size() < qubits ? matchingWork / 4 : matchingWork)) {
      const uint64_t limit = matcher.work + improvingWork;
      for (size_t tries = 0; matcher.work < limit && tries < mostTries; ++tries)
        findsOne(limit - matcher.work);
      return best;
    }
    for (Placement &placement :
         nearEmbeddings(qubits, pairs, topology, narrowest * (1 + round), random))
      keep(std::move(placement));
    const size_t missed = best ? best->first.missedPairs : 0;
    if (missed == 0 || (round > 0 && missed > 2 * mostMissed && matcher.isImpossible))
      break;
  }
  return best && best->first.missedPairs <= mostMissed ? best : std::nullopt;
}

} // namespace

std::optional<Embedding> findEmbedding(uint32_t qubits, std::span<const Support> pairs,
                                       const Topology &topology, unsigned threads) {
  // The search keeps a set of wires for each qubit at each depth, which bounds its size.
  constexpr uint32_t mostWires = 512;
  if (pairs.empty() || topology.size() > mostWires)
    return std::nullopt;
  std::array<std::optional<Rated>, 2> found;
  parallelFor(found.size(), threads, [&](uint64_t stream) {
    found[stream] = topology.size() <= 192
                        ? search<3>(qubits, pairs, topology, stream)
                        : search<mostWires / 64>(qubits, pairs, topology, stream);
  });
  const auto &best =
      !found[0] || (found[1] && isBetter(*found[1], *found[0])) ? found[1] : found[0];
  return best ? std::optional(best->first) : std::nullopt;
}

} // namespace qopt::synthesis
