#include "simulators/network/Model.h"

#include "core/Polling.h"
#include "synthesis/Skeleton.h"

#include <algorithm>
#include <cmath>

namespace qopt::network {
namespace {

/// Even with bonds of 2, a qubit with more than this has a tensor of megabytes.
constexpr size_t mostBonds = 16;

} // namespace

void RoundScheduler::add(uint32_t item, std::span<const TreeNode> tree, uint32_t layer) {
  uint32_t round = 0;
  for (const TreeNode &node : tree) {
    Wire &wire = wires[node.qubit];
    if (std::exchange(wire.layer, layer) != layer && !wire.taken.empty())
      wire.firstFree = *std::exchange(wire.taken, {}).rbegin() + 1;
    round = std::max(round, wire.firstFree);
  }
  while (std::ranges::any_of(
      tree, [&](const TreeNode &node) { return wires[node.qubit].taken.contains(round); }))
    ++round;
  for (const TreeNode &node : tree)
    wires[node.qubit].taken.insert(round);
  rounds.resize(std::max<size_t>(rounds.size(), round + 1));
  rounds[round].push_back(item);
}

NetworkModel::NetworkModel(Circuit circuit, BondLimits limits)
    : BetheModel(std::move(circuit)), limits(limits) {
  chooseBonds();
  placeOperations();
}

void NetworkModel::chooseBonds() {
  std::vector<Factors> supports;
  for (const graph::PauliRotation &rotation : list.rotations)
    if (rotation.string.size() > 1)
      supports.push_back(supportOf(rotation.string));
  const auto pairs = synthesis::skeletonOf(graph.qubitCount(), supports, mostBonds);
  if (!pairs)
    throw NotApplicable("a tensor network takes at most " + std::to_string(mostBonds) +
                            " neighbours for each qubit, and this circuit is denser",
                        "use --simulator auto");
  for (const Factors &pair : *pairs)
    graph.factorOn(pair);
}

void NetworkModel::placeOperations() {
  struct Wire {
    std::optional<uint32_t> openRun; ///< The last operation, if it is on this qubit alone.
    uint32_t layer = 0;
    uint32_t reachBefore = 0; ///< Before that layer.
    uint32_t reach = 0;
  };
  std::vector<Wire> wires(graph.qubitCount());
  RoundScheduler scheduler(graph.qubitCount());
  for (uint32_t index = 0; index < list.rotations.size(); ++index) {
    const graph::PauliRotation &rotation = list.rotations[index];
    std::optional<uint32_t> &openRun = wires[qubitOf(rotation.string[0])].openRun;
    if (rotation.string.size() == 1 && openRun) {
      operations[*openRun].rotations.push_back(index);
      continue;
    }
    const Tree tree = treesOf(rotation.string, UINT32_MAX).front();
    // A run may grow beyond its layer, so it gets one of its own, in which nothing passes it.
    const bool isRun = tree.size() == 1;
    scheduler.add(operations.size(), tree, isRun ? UINT32_MAX - index : rotation.layer);
    uint32_t before = 0;
    for (const TreeNode &node : tree) {
      Wire &wire = wires[node.qubit];
      wire.openRun = isRun ? std::optional<uint32_t>(operations.size()) : std::nullopt;
      if (std::exchange(wire.layer, rotation.layer) != rotation.layer)
        wire.reachBefore = wire.reach;
      before = std::max(before, wire.reachBefore);
    }
    for (const TreeNode &node : tree) {
      uint32_t &own = wires[node.qubit].reach;
      own = std::max<uint32_t>(own, before + tree.size() - 1);
      reach = std::max(reach, own);
      if (&node != tree.data())
        rotationFactors.emplace_back(index, edgeAt(node.qubit, node.leg));
    }
    operations.push_back({tree, {index}});
  }
  rounds = std::move(scheduler.rounds);
}

std::pair<uint32_t, uint32_t> NetworkModel::across(uint32_t qubit, uint32_t leg) const {
  // An edge's two links are an even number and the next.
  const uint32_t link = graph.linksOn[qubit][leg] ^ 1;
  const uint32_t other = graph.links[link].qubit;
  return {other, std::ranges::find(graph.linksOn[other], link) - graph.linksOn[other].begin()};
}

std::vector<Tree> NetworkModel::treesOf(const PauliString &string, uint32_t mostSteps) const {
  std::map<uint32_t, Pauli> letters;
  for (const uint32_t factor : string)
    letters[qubitOf(factor)] = letterOf(factor);
  std::set<uint32_t> links;
  if (const auto edge = graph.find(supportOf(string)))
    links = {graph.firstLink[*edge], graph.firstLink[*edge] + 1};
  else if (string.size() > 1)
    links = graph.steinerForest(supportOf(string), mostSteps);
  std::vector<Tree> trees;
  while (!letters.empty()) {
    Tree &tree = trees.emplace_back(Tree{{letters.begin()->first}});
    for (uint32_t place = 0; place < tree.size(); ++place) {
      const uint32_t qubit = tree[place].qubit;
      if (const auto entry = letters.extract(qubit))
        tree[place].letter = entry.mapped();
      for (uint32_t leg = 0; leg < graph.linksOn[qubit].size(); ++leg) {
        if (!links.contains(graph.linksOn[qubit][leg]) || (place > 0 && leg == tree[place].leg))
          continue;
        const auto [child, childLeg] = across(qubit, leg);
        tree.push_back({child, std::nullopt, place, childLeg, leg});
      }
    }
  }
  return trees;
}

size_t NetworkModel::capOf(uint32_t edge) const {
  size_t degree = 0;
  for (const uint32_t qubit : graph.factors[edge])
    degree = std::max(degree, graph.linksOn[qubit].size());
  if (limits.isUniform || degree <= 3)
    return limits.cap;
  return std::max<long>(2, std::lround(std::pow(limits.cap, 3.0 / static_cast<double>(degree))));
}

Forecast NetworkModel::forecast() const {
  // Tensors in use while one is doubled, weighed, reordered and differentiated.
  constexpr double workingCopies = 24;
  Forecast forecast;
  std::vector<double> bonds(graph.factors.size(), 1);
  const auto sizeOf = [&](uint32_t qubit) {
    double size = 2;
    for (const uint32_t link : graph.linksOn[qubit])
      size *= bonds[graph.links[link].factor];
    return size;
  };
  for (const std::vector<uint32_t> &round : rounds) {
    Polling::poll();
    for (const uint32_t index : round) {
      const Tree &tree = operations[index].tree;
      const auto branches = std::span(tree).subspan(1);
      for (const TreeNode &node : tree)
        forecast.historyBytes += 400 + sizeof(linear::Complex) * sizeOf(node.qubit);
      for (const TreeNode &node : branches)
        bonds[edgeAt(node.qubit, node.leg)] *= 2;
      forecast.work += 500 + 2 * sizeOf(tree[0].qubit);
      for (const TreeNode &node : branches) {
        const uint32_t edge = edgeAt(node.qubit, node.leg);
        double &bond = bonds[edge];
        const auto [small, large] =
            std::minmax({sizeOf(node.qubit), sizeOf(tree[node.parent].qubit)});
        forecast.scratchBytes =
            std::max(forecast.scratchBytes, workingCopies * sizeof(linear::Complex) * large);
        forecast.work += workOfCut(small, bond) + workOfCut(large, bond);
        bond = std::min(bond, small / bond);
        forecast.reachesCap |= bond > static_cast<double>(capOf(edge));
        bond = std::min(bond, static_cast<double>(capOf(edge)));
        forecast.largestBond = std::max(forecast.largestBond, static_cast<size_t>(bond));
      }
    }
  }
  for (uint32_t qubit = 0; qubit < graph.qubitCount(); ++qubit)
    forecast.bytes += sizeof(linear::Complex) * sizeOf(qubit);
  for (const auto [edge, qubit] : graph.links)
    forecast.shotWork += workOfShot(sizeOf(qubit), graph.linksOn[qubit].size(), bonds[edge]);
  return forecast;
}

} // namespace qopt::network
