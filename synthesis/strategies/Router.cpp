#include "synthesis/strategies/Strategies.h"

#include "core/Polling.h"

#include <algorithm>
#include <cmath>
#include <random>
#include <utility>

namespace qopt::synthesis {
namespace {

/// The choices that differ between tries.
struct Taste {
  double exponent; ///< Below 1, close pairs pull harder than far ones.
  double bonus;    ///< For making a pair adjacent.
  float noise;
  float haste; ///< How much a swap loses for each layer that it would start after the earliest.
};

/// One greedy try. It takes the swap that shortens the open terms most per CNOT. A term whose
/// qubits are adjacent waits until one of them moves, in the hope of fusing with that swap.
class Router {
public:
  Router(const ParityProblem &problem, Carrier carrier)
      : problem(problem), topology(problem.topology), carrier(carrier), bondsOf(topology.size()) {
    for (uint32_t a = 0; a < topology.size(); ++a) {
      for (const uint32_t b : topology.neighbours(a)) {
        if (b < a)
          continue;
        bondsOf[a].push_back(bonds.size());
        bondsOf[b].push_back(bonds.size());
        bonds.push_back({a, b, topology.length(a, b)});
      }
    }
  }

  /// Also gives where the qubits end.
  Route run(const Placement &start, const Taste &taste, uint64_t seed, Placement &end) {
    reset(start, taste, seed);
    while (openCount > 0) {
      Polling::poll();
      work += bonds.size() + 100;
      const size_t best = taste.haste > 0 ? bestEarlyBond(taste.haste)
                                          : std::ranges::max_element(scores) - scores.begin();
      if (scores[best] > 1e-4F)
        swap(bonds[best].a, bonds[best].b);
      else
        joinClosestPair();
    }
    for (uint32_t qubit = 0; qubit < problem.qubits; ++qubit)
      flush(qubit);
    end.assign(position.begin(), position.begin() + problem.qubits);
    return std::move(route);
  }

  uint64_t work = 0;

private:
  struct Bond {
    uint32_t a;
    uint32_t b;
    float length;
  };

  size_t bestEarlyBond(float haste) {
    const auto startOf = [&](size_t bond) {
      return std::max(times[bonds[bond].a], times[bonds[bond].b]);
    };
    uint32_t earliest = UINT32_MAX;
    for (size_t bond = 0; bond < bonds.size(); ++bond)
      earliest = std::min(earliest, scores[bond] > 0 ? startOf(bond) : UINT32_MAX);
    std::pair<float, size_t> best{0, 0};
    for (size_t bond = 0; bond < bonds.size(); ++bond)
      if (scores[bond] > 0)
        best = std::max(
            best,
            {scores[bond] / (1 + haste * static_cast<float>(startOf(bond) - earliest)), bond});
    work += 3 * bonds.size();
    return best.second;
  }

  void add(Route::Move move) {
    times[move.a] = times[move.b] = std::max(times[move.a], times[move.b]) + 2 + move.swaps;
    route.moves.push_back(move);
  }

  void reset(const Placement &start, const Taste &taste, uint64_t seed) {
    const uint32_t wires = topology.size();
    dice.seed(seed);
    noise = taste.noise;
    pull.assign(wires + 1, 0);
    for (uint32_t distance = 2; distance <= wires; ++distance)
      pull[distance] = static_cast<float>(taste.bonus + std::pow(distance - 1, taste.exponent));
    // Empty wires hold qubits without terms.
    position = start;
    occupant.assign(wires, wires);
    for (uint32_t qubit = 0; qubit < problem.qubits; ++qubit)
      occupant[start[qubit]] = qubit;
    for (uint32_t wire = 0; wire < wires; ++wire) {
      if (occupant[wire] != wires)
        continue;
      occupant[wire] = position.size();
      position.push_back(wire);
    }
    open.assign(wires, {});
    ready.assign(wires, {});
    openCount = 0;
    for (const Support &term : problem.terms) {
      const bool isAdjacent = topology.distance(start[term[0]], start[term[1]]) == 1;
      (isAdjacent ? ready : open)[term[0]].push_back(term[1]);
      (isAdjacent ? ready : open)[term[1]].push_back(term[0]);
      openCount += !isAdjacent;
    }
    route = {start};
    times.assign(wires, 0);
    scores.resize(bonds.size());
    scoredAt.assign(bonds.size(), SIZE_MAX);
    for (uint32_t wire = 0; wire < wires; ++wire)
      rescore(wire);
    work += 300 * wires + 20 * problem.terms.size();
  }

  float gainOf(uint32_t from, uint32_t to) {
    const uint16_t *before = topology.distancesFrom(from);
    const uint16_t *after = topology.distancesFrom(to);
    float gain = 0;
    for (const uint32_t partner : open[occupant[from]])
      gain += pull[before[position[partner]]] - pull[after[position[partner]]];
    work += 15 + 2 * open[occupant[from]].size();
    return gain;
  }

  float costOf(const Bond &bond) const {
    const uint32_t first = occupant[bond.a];
    const uint32_t second = occupant[bond.b];
    if (carrier == Carrier::Parities)
      return 2;
    if (std::ranges::find(ready[first], second) != ready[first].end())
      return 1;
    return problem.isOpen && (open[first].empty() || open[second].empty()) ? 2 : 3;
  }

  void rescore(uint32_t wire) {
    for (const size_t index : bondsOf[wire]) {
      if (std::exchange(scoredAt[index], route.moves.size()) == route.moves.size())
        continue;
      const Bond &bond = bonds[index];
      const float gain = gainOf(bond.a, bond.b) + gainOf(bond.b, bond.a);
      scores[index] = gain <= 0 ? 0
                                : gain / (costOf(bond) * bond.length) *
                                      (1 + noise * static_cast<float>(dice() & 1023) / 1024);
    }
  }

  void flush(uint32_t qubit) {
    for (const uint32_t partner : std::exchange(ready[qubit], {})) {
      std::erase(ready[partner], qubit);
      add({position[qubit], position[partner], false, true});
    }
  }

  void swap(uint32_t a, uint32_t b) {
    const std::array moved{occupant[a], occupant[b]};
    const bool isFused = std::erase(ready[moved[0]], moved[1]) > 0;
    std::erase(ready[moved[1]], moved[0]);
    flush(moved[0]);
    flush(moved[1]);
    add({a, b, true, isFused});
    std::swap(occupant[a], occupant[b]);
    std::swap(position[moved[0]], position[moved[1]]);
    for (const uint32_t qubit : moved) {
      std::erase_if(open[qubit], [&](uint32_t partner) {
        if (topology.distance(position[qubit], position[partner]) > 1)
          return false;
        std::erase(open[partner], qubit);
        ready[qubit].push_back(partner);
        ready[partner].push_back(qubit);
        --openCount;
        return true;
      });
    }
    for (const uint32_t qubit : moved) {
      rescore(position[qubit]);
      for (const auto *partners : {&open[qubit], &ready[qubit]})
        for (const uint32_t partner : *partners)
          rescore(position[partner]);
    }
  }

  /// No swap gains anything, so one term is finished at whatever it costs the others.
  void joinClosestPair() {
    std::tuple<unsigned, uint32_t, uint32_t> closest{UINT32_MAX, 0, 0};
    for (uint32_t qubit = 0; qubit < problem.qubits; ++qubit)
      for (const uint32_t partner : open[qubit])
        closest = std::min(closest,
                           {topology.distance(position[qubit], position[partner]), qubit, partner});
    work += 6 * openCount;
    const auto [distance, first, second] = closest;
    for (unsigned step = 1; step < distance; ++step) {
      std::tuple<float, uint32_t, uint32_t> best{-HUGE_VALF, 0, 0};
      for (const auto &[from, goal] : {std::pair(position[first], position[second]),
                                       std::pair(position[second], position[first])})
        for (const uint32_t to : topology.neighbours(from))
          if (topology.distance(to, goal) < topology.distance(from, goal))
            best = std::max(best, {gainOf(from, to) + gainOf(to, from), from, to});
      swap(std::get<1>(best), std::get<2>(best));
    }
  }

  const ParityProblem &problem;
  const Topology &topology;
  Carrier carrier;
  std::vector<Bond> bonds;
  std::vector<std::vector<size_t>> bondsOf;

  std::minstd_rand dice;
  float noise = 0;
  std::vector<float> pull; ///< By distance.
  std::vector<uint32_t> position;
  std::vector<uint32_t> occupant;
  std::vector<std::vector<uint32_t>> open;  ///< Each qubit's partners that it has not met.
  std::vector<std::vector<uint32_t>> ready; ///< Those beside it whose rotation is still to come.
  size_t openCount = 0;
  std::vector<float> scores;
  std::vector<size_t> scoredAt;
  std::vector<uint32_t> times; ///< The depth so far, on each wire.
  Route route;
};

} // namespace

Route routeGreedily(const ParityProblem &problem, const Placement &placement, bool isStartFree,
                    Carrier carrier, bool isShallow, uint64_t work, RandomStream &random) {
  Router router(problem, carrier);
  Route best;
  double lowest = HUGE_VAL;
  Taste bestTaste{};
  Placement start = placement;
  const size_t mostTries = 10 * problem.terms.size();
  for (size_t tries = 0; tries == 0 || (router.work < work && tries < mostTries); ++tries) {
    const Taste taste =
        tries >= 12 && tries % 3 != 0
            ? bestTaste
            : Taste{0.1 + 0.9 * random.uniform(), 2 * std::pow(random.uniform(), 2),
                    static_cast<float>(0.3 * random.uniform()),
                    static_cast<float>(isShallow ? std::exp(-4 * random.uniform()) : 0)};
    Placement end;
    Route route = router.run(start, taste, random.bits(), end);
    if (const double score =
            networkOf(route, problem, carrier).score(problem.topology.size(), isShallow);
        score < lowest) {
      lowest = score;
      best = std::move(route);
      bestTaste = taste;
    }
    // Where one try ends is a good start for the terms in reverse.
    start = isStartFree && random.below(4) > 0 ? end : best.start;
  }
  return best;
}

} // namespace qopt::synthesis
