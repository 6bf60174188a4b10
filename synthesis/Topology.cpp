#include "synthesis/Topology.h"

#include "core/Polling.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <queue>
#include <set>

namespace qopt::synthesis {
namespace {

std::vector<uint32_t> largestPart(const Device &device) {
  std::map<uint32_t, std::vector<uint32_t>> adjacent;
  for (const auto &[pair, coupler] : device.couplers) {
    adjacent[pair.first].push_back(pair.second);
    adjacent[pair.second].push_back(pair.first);
  }
  std::set<uint32_t> seen;
  std::vector<uint32_t> largest;
  for (const auto &[id, qubit] : device.qubits) {
    if (!seen.insert(id).second)
      continue;
    std::vector part{id};
    for (size_t next = 0; next < part.size(); ++next)
      for (const uint32_t neighbour : adjacent[part[next]])
        if (seen.insert(neighbour).second)
          part.push_back(neighbour);
    if (part.size() > largest.size())
      largest = std::move(part);
  }
  std::ranges::sort(largest);
  return largest;
}

/// A coupler's error, with that of the gates and the readout that its use brings along.
double burdenOf(const Device &device, Device::Pair pair) {
  const Device::Qubit &a = device.qubits.at(pair.first);
  const Device::Qubit &b = device.qubits.at(pair.second);
  return device.couplers.at(pair).error + a.gateError + b.gateError +
         (a.readoutError + b.readoutError) / 20;
}

} // namespace

Topology Topology::of(const Device &device, uint32_t qubits, double errorWeight) {
  Topology topology;
  topology.isComplete = device.everyPair.has_value();
  if (topology.isComplete)
    for (const auto &[id, qubit] : device.qubits)
      topology.ids.push_back(id);
  else
    topology.ids = largestPart(device);
  if (qubits > topology.size())
    throw Error("the circuit has " + countOf(qubits, "qubit") +
                    ", but the largest connected part of " + quote(device.name) + " has " +
                    std::to_string(topology.size()),
                "use a larger device, or a smaller problem");
  if (topology.isComplete)
    topology.ids.resize(qubits);
  topology.adjacent.resize(topology.size());
  topology.lengths.resize(topology.size());

  std::vector<double> burdens{0};
  for (const auto &[pair, coupler] : device.couplers)
    burdens.push_back(burdenOf(device, pair));
  std::ranges::sort(burdens);
  const double median = std::max(burdens[burdens.size() / 2], 1e-9);
  const auto wireOf = [&](uint32_t id) {
    return std::ranges::lower_bound(topology.ids, id) - topology.ids.begin();
  };
  for (const auto &[pair, coupler] : device.couplers)
    if (std::ranges::binary_search(topology.ids, pair.first))
      topology.couple(wireOf(pair.first), wireOf(pair.second),
                      static_cast<float>(1 + errorWeight * burdenOf(device, pair) / median));
  topology.measureDistances();
  return topology;
}

Topology Topology::line(uint32_t size) {
  Topology topology;
  topology.ids.resize(size);
  std::iota(topology.ids.begin(), topology.ids.end(), 0);
  topology.adjacent.resize(size);
  topology.lengths.resize(size);
  for (uint32_t wire = 1; wire < size; ++wire)
    topology.couple(wire - 1, wire, 1);
  topology.measureDistances();
  return topology;
}

Topology Topology::restrictedTo(std::vector<uint32_t> wires) const {
  Topology part;
  part.isComplete = isComplete;
  part.ids = std::move(wires);
  part.adjacent.resize(part.size());
  part.lengths.resize(part.size());
  for (uint32_t a = 0; a < part.size() && !isComplete; ++a)
    for (uint32_t b = 0; b < a; ++b)
      if (distance(part.ids[a], part.ids[b]) == 1)
        part.couple(b, a, length(part.ids[a], part.ids[b]));
  part.measureDistances();
  return part;
}

void Topology::couple(uint32_t a, uint32_t b, float length) {
  for (const auto &[from, to] : {std::pair(a, b), std::pair(b, a)}) {
    adjacent[from].push_back(to);
    lengths[from].push_back(length);
  }
}

void Topology::measureDistances() {
  if (isComplete)
    return;
  hops.assign(size_t{size()} * size(), UINT16_MAX);
  for (uint32_t source = 0; source < size(); ++source) {
    uint16_t *row = &hops[size_t{source} * size()];
    Polling::poll();
    row[source] = 0;
    std::vector reached{source};
    for (size_t next = 0; next < reached.size(); ++next) {
      for (const uint32_t neighbour : adjacent[reached[next]]) {
        if (row[neighbour] != UINT16_MAX)
          continue;
        row[neighbour] = row[reached[next]] + 1;
        reached.push_back(neighbour);
      }
    }
  }
}

float Topology::length(uint32_t a, uint32_t b) const {
  return lengths[a][std::ranges::find(adjacent[a], b) - adjacent[a].begin()];
}

uint32_t Topology::stepTowards(uint32_t from, uint32_t to) const {
  if (isComplete)
    return to;
  return std::ranges::min(adjacent[from], {}, [&](uint32_t next) {
    return std::pair(distance(next, to), length(from, next));
  });
}

std::vector<float> Topology::weightedDistances() const {
  using Entry = std::pair<float, uint32_t>;
  std::vector<float> all(size_t{size()} * size(), HUGE_VALF);
  for (uint32_t source = 0; source < size(); ++source) {
    float *row = &all[size_t{source} * size()];
    Polling::poll();
    std::priority_queue<Entry, std::vector<Entry>, std::greater<>> queue;
    for (queue.emplace(0, source); !queue.empty();) {
      const auto [reach, wire] = queue.top();
      queue.pop();
      if (row[wire] <= reach)
        continue;
      row[wire] = reach;
      for (size_t edge = 0; edge < adjacent[wire].size(); ++edge)
        queue.emplace(reach + lengths[wire][edge], adjacent[wire][edge]);
    }
  }
  return all;
}

/// A path creeps over the graph. Its head steps onto a free wire; or onto its own body, where it
/// keeps the wires and gets a new head by reversing a loop; and now and then it turns or shrinks.
std::vector<uint32_t> Topology::findPath(uint32_t wanted, RandomStream &random) const {
  std::vector<uint32_t> path{static_cast<uint32_t>(random.below(size()))};
  std::vector<bool> isUsed(size());
  isUsed[path[0]] = true;
  std::vector<uint32_t> best = path;
  float bestLength = HUGE_VALF;
  float total = 0;
  // More moves give more chances of a better path, at a proportional cost in time.
  constexpr int moves = 300'000;
  for (int move = 0; move < moves && size() > 1; ++move) {
    const uint64_t dice = random.bits();
    const uint32_t head = path.back();
    const uint32_t next = adjacent[head][(dice >> 32) % adjacent[head].size()];
    if (dice % 16 == 0) {
      std::ranges::reverse(path);
    } else if (dice % 16 <= 2 && path.size() > 1) {
      isUsed[head] = false;
      path.pop_back();
      total -= length(head, path.back());
    } else if (!isUsed[next]) {
      isUsed[next] = true;
      path.push_back(next);
      total += length(head, next);
      if (path.size() > wanted) {
        total -= length(path[0], path[1]);
        isUsed[path.front()] = false;
        path.erase(path.begin());
      }
    } else {
      const auto loop = std::ranges::find(path, next) + 1;
      total += length(head, next) - length(next, *loop);
      std::reverse(loop, path.end());
    }
    if (path.size() > best.size() || (path.size() == best.size() && total < bestLength - 1e-3F)) {
      best = path;
      bestLength = total;
    }
  }
  return best;
}

std::vector<uint32_t> Topology::connect(std::vector<uint32_t> wires) const {
  if (isComplete || wires.empty())
    return wires;
  // Prim's algorithm, where a path that is laid joins the tree.
  std::vector<uint32_t> joined;
  std::vector<uint32_t> nearest(size(), wires.front());
  std::vector<bool> isJoined(size());
  const auto join = [&](uint32_t wire) {
    joined.push_back(wire);
    isJoined[wire] = true;
    for (const uint32_t other : wires)
      if (distance(other, wire) < distance(other, nearest[other]))
        nearest[other] = wire;
  };
  join(wires.front());
  while (std::erase_if(wires, [&](uint32_t wire) { return isJoined[wire]; }), !wires.empty()) {
    const uint32_t goal =
        std::ranges::min(wires, {}, [&](uint32_t wire) { return distance(wire, nearest[wire]); });
    for (uint32_t wire = nearest[goal]; wire != goal;)
      join(wire = stepTowards(wire, goal));
  }
  std::ranges::sort(joined);
  return joined;
}

} // namespace qopt::synthesis
