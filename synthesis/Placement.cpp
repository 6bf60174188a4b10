#include "synthesis/Placement.h"

#include "core/Polling.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <random>

namespace qopt::synthesis {

std::vector<uint32_t> identity(uint32_t size) {
  std::vector<uint32_t> numbers(size);
  std::iota(numbers.begin(), numbers.end(), 0);
  return numbers;
}

std::vector<uint32_t> orderOf(const Placement &placement) {
  std::vector<uint32_t> order = identity(placement.size());
  std::ranges::sort(order, {}, [&](uint32_t qubit) { return placement[qubit]; });
  return order;
}

Affinities::Affinities(uint32_t qubits, std::span<const Support> terms) : partners(qubits) {
  // Linking only this many neighbours keeps a long term from making quadratically many pairs.
  constexpr size_t reach = 8;
  std::map<std::pair<uint32_t, uint32_t>, float> weights;
  for (const Support &term : terms)
    for (size_t second = 1; second < term.size(); ++second)
      for (size_t first = second - std::min(second, reach); first < second; ++first)
        weights[{term[first], term[second]}] +=
            2 / static_cast<float>(std::min(term.size(), 2 * reach));
  for (const auto &[pair, weight] : weights)
    add(pair.first, pair.second, weight);
}

void Affinities::add(uint32_t a, uint32_t b, float weight) {
  partners[a].push_back({b, weight});
  partners[b].push_back({a, weight});
}

std::vector<uint32_t> Affinities::breadthFirstOrder() const {
  const auto search = [&](std::vector<uint32_t> roots) {
    std::vector<uint32_t> order;
    std::vector<bool> isSeen(partners.size());
    for (size_t next = 0; const uint32_t root : roots) {
      if (!isSeen[root])
        order.push_back(root);
      isSeen[root] = true;
      for (; next < order.size(); ++next) {
        std::vector<Partner> nearest = partners[order[next]];
        std::ranges::stable_sort(nearest, {}, [&](const Partner &partner) {
          return std::pair(partners[partner.qubit].size(), -partner.weight);
        });
        for (const Partner &partner : nearest)
          if (!isSeen[partner.qubit]) {
            isSeen[partner.qubit] = true;
            order.push_back(partner.qubit);
          }
      }
    }
    std::ranges::reverse(order);
    return order;
  };
  return search(search(identity(partners.size())));
}

Placement anneal(Placement start, const Affinities &affinities, std::span<const float> distances,
                 const Annealing &schedule, RandomStream &random) {
  constexpr uint32_t empty = UINT32_MAX;
  const auto wires = static_cast<uint32_t>(std::lround(std::sqrt(distances.size())));
  size_t links = 0;
  double totalWeight = 0;
  for (const auto &partners : affinities.partners) {
    links += partners.size();
    for (const Affinities::Partner &partner : partners)
      totalWeight += partner.weight;
  }
  if (totalWeight == 0)
    return start;

  Placement placement = start;
  std::vector<uint32_t> occupant(wires, empty);
  for (uint32_t qubit = 0; qubit < placement.size(); ++qubit)
    occupant[placement[qubit]] = qubit;
  const auto costOfMove = [&](uint32_t qubit, uint32_t other, uint32_t to) {
    const float *before = &distances[size_t{placement[qubit]} * wires];
    const float *after = &distances[size_t{to} * wires];
    float change = 0;
    for (const auto [partner, weight] : affinities.partners[qubit])
      change +=
          partner == other ? 0 : weight * (after[placement[partner]] - before[placement[partner]]);
    return change;
  };

  // A move is charged this fixed part besides the links that it visits.
  constexpr uint64_t workPerMove = 24;
  const uint64_t moves = std::min<uint64_t>(
      schedule.work / (workPerMove + 2 * links / placement.size()), 200 * placement.size() * wires);
  const double cooling = std::pow(schedule.cold / schedule.hot, 1 / static_cast<double>(moves + 1));
  double temperature = schedule.hot * totalWeight / static_cast<double>(links);
  std::mt19937_64 dice(random.bits());
  double cost = 0;
  double lowest = 0;
  for (uint64_t move = 0; move < moves; ++move, temperature *= cooling) {
    if (move % 1024 == 0)
      Polling::poll();
    const uint64_t bits = dice();
    const auto pick = [&](unsigned field, size_t bound) {
      return (bits >> 16 * field & 0xFFFF) * bound >> 16;
    };
    const uint32_t qubit = pick(0, placement.size());
    const uint32_t from = placement[qubit];
    uint32_t to = pick(1, wires);
    if (const auto &partners = affinities.partners[qubit]; schedule.topology) {
      const size_t partner = pick(1, 2 * partners.size() + 1);
      const auto &near = schedule.topology->neighbours(
          partner < partners.size() ? placement[partners[partner].qubit] : from);
      to = near[pick(2, near.size())];
    }
    const uint32_t other = occupant[to];
    const float change =
        costOfMove(qubit, other, to) + (other == empty ? 0 : costOfMove(other, qubit, from));
    if (change > 0 && (change > 11 * temperature ||
                       std::exp(-change / temperature) * 0x1p16 <= static_cast<double>(bits >> 48)))
      continue;
    if (change > 0 && cost < lowest - 1e-4) {
      lowest = cost;
      start = placement;
    }
    cost += change;
    std::swap(occupant[from], occupant[to]);
    placement[qubit] = to;
    if (other != empty)
      placement[other] = from;
  }
  return cost < lowest ? placement : start;
}

Placement placeAlong(std::vector<uint32_t> path, std::span<const uint32_t> order,
                     const Topology &topology) {
  std::vector<bool> isUsed(topology.size());
  for (const uint32_t wire : path)
    isUsed[wire] = true;
  while (path.size() < order.size()) {
    std::vector<uint32_t> longer;
    size_t missing = order.size() - path.size();
    for (const uint32_t wire : path) {
      longer.push_back(wire);
      for (const uint32_t side : topology.neighbours(wire)) {
        if (isUsed[side] || missing == 0)
          continue;
        isUsed[side] = true;
        longer.push_back(side);
        --missing;
      }
    }
    path = std::move(longer);
  }
  Placement placement(order.size());
  for (size_t position = 0; position < order.size(); ++position)
    placement[order[position]] = path[position];
  return placement;
}

} // namespace qopt::synthesis
