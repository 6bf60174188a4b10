#include "core/Polling.h"
#include "synthesis/strategies/Strategies.h"

#include <algorithm>
#include <cmath>

namespace qopt::synthesis {
namespace {

/// A wire of the spine, with the wires that hang on it.
struct Joint {
  uint32_t wire;
  std::vector<uint32_t> teeth;
};
using Comb = std::vector<Joint>;

/// A random walk that prefers wires with many new neighbours. Empty if it gets stuck.
Comb growComb(const Topology &topology, uint32_t size, RandomStream &random) {
  enum Role : uint8_t { Unused, Tooth, Spine };
  std::vector<Role> roles(topology.size());
  Comb comb;
  uint32_t count = 1;
  for (uint32_t wire = random.below(topology.size());;) {
    roles[wire] = Spine;
    Joint &joint = comb.emplace_back(wire);
    for (const uint32_t other : topology.neighbours(wire)) {
      if (roles[other] == Unused && count < size) {
        roles[other] = Tooth;
        joint.teeth.push_back(other);
        ++count;
      }
    }
    if (count == size)
      return comb;
    double best = -1;
    for (const uint32_t other : topology.neighbours(joint.wire)) {
      const auto fresh = std::ranges::count(topology.neighbours(other), Unused,
                                            [&](uint32_t next) { return roles[next]; });
      if (const double merit = static_cast<double>(fresh) + 1.5 * random.uniform();
          roles[other] == Tooth && merit > best) {
        best = merit;
        wire = other;
      }
    }
    if (best < 0)
      return {};
    for (Joint &each : comb)
      std::erase(each.teeth, wire);
  }
}

/// Each wire is passed once for every wire that outlasts it, and those near the head last longest.
double costOf(const Comb &comb, const Topology &topology, uint32_t size) {
  double cost = 0;
  for (size_t place = 0; place < comb.size(); ++place) {
    cost += place > 0 ? 2.0 * size * topology.length(comb[place - 1].wire, comb[place].wire) : 0;
    --size;
    for (const uint32_t tooth : comb[place].teeth)
      cost += static_cast<float>(size--) * topology.length(comb[place].wire, tooth);
  }
  return cost;
}

/// The wires all hold their qubit plus the last carrier's. The head carries its parity down the
/// spine, and adds it to each, which makes all pairs with its qubit. It then rests at the far end.
Network networkOn(Comb comb) {
  Network network;
  const auto carry = [&](uint32_t from, uint32_t to) {
    network.add(to, from);
    network.add(from, to);
  };
  std::vector<std::pair<uint32_t, uint32_t>> resting; // Each wire, and the spine's wire before it.
  while (!comb.empty()) {
    Polling::poll();
    Joint &last = comb.back();
    const bool endsOnTooth = !last.teeth.empty();
    const uint32_t end = endsOnTooth ? last.teeth.back() : last.wire;
    resting.emplace_back(end,
                         endsOnTooth ? last.wire : comb[std::max<size_t>(comb.size(), 2) - 2].wire);
    std::erase(last.teeth, end);
    for (size_t place = 0; place < comb.size(); ++place) {
      if (place > 0)
        carry(comb[place - 1].wire, comb[place].wire);
      for (const uint32_t tooth : comb[place].teeth)
        network.add(comb[place].wire, tooth);
    }
    if (endsOnTooth)
      carry(last.wire, end);
    else
      comb.pop_back();
  }
  // Each resting wire holds its own qubit plus that of the one before.
  for (size_t place = 0; place < resting.size(); ++place) {
    network.placement.push_back(resting[place].first);
    if (place == 0)
      continue;
    const auto [from, between] = resting[place - 1];
    const uint32_t to = resting[place].first;
    if (to == between)
      network.add(from, to);
    else
      network.cnots.insert(network.cnots.end(),
                           {{from, between}, {between, to}, {from, between}, {between, to}});
  }
  return network;
}

} // namespace

std::optional<Network> parityComb(const ParityProblem &problem, uint64_t work,
                                  RandomStream &random) {
  Comb best;
  double least = HUGE_VAL;
  const uint64_t workPerTry = 200 * problem.qubits + problem.topology.size();
  for (uint64_t tries = std::min<uint64_t>(1 + work / workPerTry, 20 * problem.topology.size());
       tries > 0; --tries) {
    Polling::poll();
    Comb comb = growComb(problem.topology, problem.qubits, random);
    if (const double cost = costOf(comb, problem.topology, problem.qubits);
        !comb.empty() && cost < least) {
      least = cost;
      best = std::move(comb);
    }
  }
  return best.empty() ? std::nullopt : std::optional(networkOn(std::move(best)));
}

} // namespace qopt::synthesis
