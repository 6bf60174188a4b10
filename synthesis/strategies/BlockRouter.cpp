#include "core/Polling.h"
#include "synthesis/strategies/Strategies.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

namespace qopt::synthesis {
namespace {

constexpr uint32_t empty = UINT32_MAX;

/// A term that lies in no other, with the terms that lie in it.
struct Group {
  Support qubits;
  std::vector<Support> terms;
};

std::vector<Group> groupsOf(const ParityProblem &problem) {
  std::vector<Support> terms(problem.terms.begin(), problem.terms.end());
  std::ranges::stable_sort(terms, std::greater(), &Support::size);
  std::vector<Group> groups;
  std::vector<std::vector<size_t>> groupsOn(problem.qubits);
  for (const Support &term : terms) {
    Polling::poll();
    const std::vector<size_t> &near = groupsOn[term[0]];
    const auto home = std::ranges::find_if(
        near, [&](size_t group) { return std::ranges::includes(groups[group].qubits, term); });
    if (home != near.end()) {
      groups[*home].terms.push_back(term);
      continue;
    }
    for (const uint32_t qubit : term)
      groupsOn[qubit].push_back(groups.size());
    groups.push_back({term, {term}});
  }
  return groups;
}

/// One greedy try after another. Each swaps qubits until some group's are connected, and then gives
/// that group a small network of its own.
class BlockRouter {
public:
  BlockRouter(const ParityProblem &problem, std::vector<Group> groups, bool isShallow,
              RandomStream &random)
      : problem(problem), topology(problem.topology), groups(std::move(groups)),
        isShallow(isShallow), random(random) {
    for (uint32_t a = 0; a < topology.size(); ++a)
      for (const uint32_t b : topology.neighbours(a))
        if (a < b)
          bonds.push_back({a, b});
  }

  Network run(const Placement &start) {
    reset(start);
    const double haste = isShallow ? std::exp(-1 - 4 * random.uniform()) : 0;
    while (!waiting.empty()) {
      Polling::poll();
      work += 4 * waiting.size() + 10 * bonds.size();
      const uint32_t next = std::ranges::min(waiting, {}, [&](uint32_t group) {
        return std::pair(gaps[group], gaps[group] == 0 ? startOf(group) : 0);
      });
      if (gaps[next] > 0 && swapBest(haste))
        continue;
      gather(groups[next].qubits);
      finish(next);
    }
    return std::move(network);
  }

  Placement position;
  uint64_t work = 0;

private:
  struct Bond {
    uint32_t a;
    uint32_t b;
    float gain = 0;
  };
  struct Solved {
    std::vector<Cnot> cnots;
    Placement end;
  };

  void reset(const Placement &start) {
    network = {position = start};
    occupant.assign(topology.size(), empty);
    for (uint32_t qubit = 0; qubit < problem.qubits; ++qubit)
      occupant[start[qubit]] = qubit;
    times.assign(topology.size(), 0);
    isStale.assign(topology.size(), true);
    groupsOn.assign(problem.qubits, {});
    waiting = identity(groups.size());
    for (size_t count = waiting.size(); count > 1; --count)
      std::swap(waiting[count - 1], waiting[random.below(count)]);
    gaps.clear();
    for (uint32_t group = 0; group < groups.size(); ++group) {
      gaps.push_back(gapOf(group));
      for (const uint32_t qubit : groups[group].qubits)
        groupsOn[qubit].push_back(group);
    }
    // Below an exponent of 1, groups that are nearly together pull hardest.
    const double exponent = 0.1 + 0.7 * random.uniform();
    pulls.resize(2 * topology.size());
    for (size_t gap = 0; gap < pulls.size(); ++gap)
      pulls[gap] = static_cast<float>(std::pow(gap, exponent));
  }

  /// The wires between the group's qubits, along a minimum spanning tree.
  unsigned gapOf(uint32_t group) {
    const Support &qubits = groups[group].qubits;
    work += 10 + 2 * qubits.size() * qubits.size();
    if (topology.isComplete)
      return 0;
    boost::container::small_vector<std::pair<unsigned, uint32_t>, 8> outside;
    for (const uint32_t qubit : qubits)
      outside.emplace_back(UINT32_MAX, position[qubit]);
    unsigned gap = 0;
    for (uint32_t joined = outside.back().second; outside.pop_back(), !outside.empty();) {
      for (auto &[distance, wire] : outside)
        distance = std::min(distance, topology.distance(joined, wire));
      std::swap(*std::ranges::min_element(outside), outside.back());
      gap += outside.back().first - 1;
      joined = outside.back().second;
    }
    return gap;
  }

  uint32_t startOf(uint32_t group) const {
    uint32_t start = 0;
    for (const uint32_t qubit : groups[group].qubits)
      start = std::max(start, times[position[qubit]]);
    return start;
  }

  void exchange(uint32_t a, uint32_t b) {
    std::swap(occupant[a], occupant[b]);
    for (const uint32_t wire : {a, b})
      if (occupant[wire] != empty)
        position[occupant[wire]] = wire;
  }

  template <typename Visit>
  void forEachGroupOn(uint32_t wire, Visit visit) {
    if (occupant[wire] != empty)
      std::ranges::for_each(groupsOn[occupant[wire]], visit);
  }

  /// Makes the swap that gains most, unless none gains anything.
  bool swapBest(double haste) {
    constexpr float leastGain = 1e-3F;
    uint32_t earliest = UINT32_MAX;
    for (Bond &bond : bonds) {
      if (isStale[bond.a] || isStale[bond.b]) {
        bond.gain = 0;
        exchange(bond.a, bond.b);
        for (const uint32_t wire : {bond.a, bond.b})
          forEachGroupOn(
              wire, [&](uint32_t group) { bond.gain += pulls[gaps[group]] - pulls[gapOf(group)]; });
        exchange(bond.a, bond.b);
      }
      if (bond.gain > leastGain)
        earliest = std::min(earliest, std::max(times[bond.a], times[bond.b]));
    }
    isStale.assign(isStale.size(), false);
    if (earliest == UINT32_MAX)
      return false;
    const Bond best = std::ranges::max(bonds, {}, [&](const Bond &bond) {
      return bond.gain <= leastGain
                 ? 0
                 : bond.gain / topology.length(bond.a, bond.b) /
                       (1 + haste * (std::max(times[bond.a], times[bond.b]) - earliest));
    });
    swap(best.a, best.b);
    return true;
  }

  void add(uint32_t control, uint32_t target) {
    network.add(control, target);
    times[control] = times[target] = std::max(times[control], times[target]) + 1;
  }

  void noteMove(uint32_t wire) {
    isStale[wire] = true;
    forEachGroupOn(wire, [&](uint32_t group) {
      gaps[group] = gapOf(group);
      for (const uint32_t qubit : groups[group].qubits)
        isStale[position[qubit]] = true;
    });
  }

  void swap(uint32_t a, uint32_t b) {
    add(a, b);
    add(b, a);
    add(a, b);
    exchange(a, b);
    noteMove(a);
    noteMove(b);
  }

  /// Brings each qubit beside those that are together, the nearest first.
  void gather(const Support &qubits) {
    Support outside(qubits.begin() + 1, qubits.end());
    for (Support inside{qubits[0]}; !outside.empty();) {
      std::tuple<unsigned, uint32_t, uint32_t> nearest{UINT32_MAX, 0, 0};
      for (const uint32_t mover : outside)
        for (const uint32_t goal : inside)
          nearest =
              std::min(nearest, {topology.distance(position[mover], position[goal]), mover, goal});
      const auto [distance, mover, goal] = nearest;
      for (unsigned step = 1; step < distance; ++step)
        swap(position[mover], topology.stepTowards(position[mover], position[goal]));
      outside.erase(std::ranges::find(outside, mover));
      inside.push_back(mover);
    }
  }

  /// A network on the wires 0, 1, ..., which stand for these.
  const Solved &solved(const Group &group, const std::vector<uint32_t> &wires) {
    constexpr uint64_t workPerTerm = 40'000;
    std::vector<Support> terms;
    for (const Support &term : group.terms) {
      Support &own = terms.emplace_back();
      for (const uint32_t qubit : term)
        own.push_back(std::ranges::find(wires, position[qubit]) - wires.begin());
      std::ranges::sort(own);
    }
    std::ranges::sort(terms, precedes);
    std::vector<uint32_t> key;
    for (const uint32_t a : wires)
      for (const uint32_t b : wires)
        key.push_back(topology.distance(a, b) == 1);
    for (const Support &term : terms) {
      key.push_back(empty);
      key.insert(key.end(), term.begin(), term.end());
    }
    work += 100 * terms.size();
    if (const auto found = known.find(key); found != known.end())
      return found->second;
    const Topology region = topology.restrictedTo(wires);
    const ParityProblem local{region, region.size(), terms};
    const Placement start = identity(region.size());
    work += workPerTerm * terms.size();
    const Network found =
        searchParities(local, start, isShallow, workPerTerm * terms.size(), random)
            .value_or(ladders(local, start, false));
    return known[key] = {found.cnots, unfold(found, local, std::vector<Angle>(terms.size())).end};
  }

  void finish(uint32_t group) {
    const Support &qubits = groups[group].qubits;
    std::vector<uint32_t> wires;
    for (const uint32_t qubit : qubits)
      wires.push_back(position[qubit]);
    // On a chip, an order from one end makes groups of one shape alike.
    if (!topology.isComplete) {
      const uint32_t end = std::ranges::max(
          wires, {}, [&](uint32_t wire) { return topology.distance(wires[0], wire); });
      std::ranges::stable_sort(wires, {},
                               [&](uint32_t wire) { return topology.distance(end, wire); });
    }
    const auto &[cnots, end] = solved(groups[group], wires);
    for (const auto [control, target] : cnots)
      add(wires[control], wires[target]);
    std::vector<uint32_t> movers;
    for (const uint32_t wire : wires)
      movers.push_back(occupant[wire]);
    for (size_t place = 0; place < wires.size(); ++place) {
      occupant[position[movers[place]] = wires[end[place]]] = movers[place];
      std::erase(groupsOn[movers[place]], group);
    }
    std::erase(waiting, group);
    for (const uint32_t wire : wires)
      noteMove(wire);
  }

  const ParityProblem &problem;
  const Topology &topology;
  const std::vector<Group> groups;
  const bool isShallow;
  RandomStream &random;
  std::vector<Bond> bonds;
  std::map<std::vector<uint32_t>, Solved> known; ///< By a group's couplers and terms.

  Network network;
  std::vector<uint32_t> occupant;
  std::vector<uint32_t> times; ///< The depth so far, on each wire.
  std::vector<bool> isStale;   ///< The gains of the wire's bonds may have changed.
  std::vector<std::vector<uint32_t>> groupsOn;
  std::vector<uint32_t> waiting;
  std::vector<unsigned> gaps;
  std::vector<float> pulls; ///< By gap.
};

} // namespace

std::optional<Network> routeBlocks(const ParityProblem &problem, const Placement &placement,
                                   bool isStartFree, bool isShallow, uint64_t work,
                                   RandomStream &random) {
  std::vector<Group> groups = groupsOf(problem);
  // One try takes about this much for each two groups that share a qubit.
  const double workPerMeeting = problem.topology.isComplete ? 30 : 1000;
  double memberships = 0;
  for (const Group &group : groups)
    memberships += static_cast<double>(group.qubits.size());
  if (workPerMeeting * memberships * memberships / problem.qubits > static_cast<double>(work))
    return std::nullopt;
  const size_t mostTries = 3 * groups.size();
  BlockRouter router(problem, std::move(groups), isShallow, random);
  Network best = router.run(placement);
  const auto scoreOf = [&](const Network &network) {
    return network.score(problem.topology.size(), isShallow);
  };
  for (size_t tries = 1; router.work < work && tries < mostTries; ++tries) {
    // Where one try ends is a good start for the terms in reverse.
    const Placement start = isStartFree && !problem.topology.isComplete && random.below(4) > 0
                                ? router.position
                                : best.placement;
    if (Network next = router.run(start); scoreOf(next) < scoreOf(best))
      best = std::move(next);
  }
  return best;
}

} // namespace qopt::synthesis
