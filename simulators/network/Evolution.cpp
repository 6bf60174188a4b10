#include "simulators/network/Evolution.h"

#include "core/Parallel.h"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace qopt::network {
namespace {

using linear::Local;

Value operatorsOf(std::initializer_list<Local> matrices) {
  Tensor entries;
  for (const Local &matrix : matrices)
    entries.insert(entries.end(), matrix.begin(), matrix.end());
  return nodeOf(std::move(entries));
}

Local matrixOn(const TreeNode &node) {
  return node.letter ? linear::matrixOf(*node.letter) : linear::identity;
}

/// The root's share of cos(angle) - i sin(angle) P.
Value rotationAt(const TreeNode &root, double angle) {
  return operatorsOf({linear::scaled(linear::identity, std::cos(angle)),
                      linear::scaled(matrixOn(root), {0, -std::sin(angle)})});
}

/// At a multiple of pi / 2 a rotation opens no new direction in a bond, so the cut would drop the
/// one in which the state starts to move. Such angles are moved a little.
std::optional<graph::BoundRotations> nudged(graph::BoundRotations bound) {
  // Its square is well above the default truncation, and the gradient errs in proportion to it.
  constexpr double nudge = 2e-5;
  bool hasMoved = false;
  for (size_t index = 0; double &angle : bound.angles) {
    const bool varies = bound.list.rotations[index].time.argument && bound.weights[index] != 0;
    if (varies && std::abs(std::sin(2 * angle)) < nudge) {
      angle += nudge;
      hasMoved = true;
    }
    ++index;
  }
  return hasMoved ? std::optional(std::move(bound)) : std::nullopt;
}

} // namespace

std::unique_ptr<graph::BetheState> NetworkModel::bind(graph::BoundRotations rotations,
                                                      unsigned threads) const {
  return std::make_unique<NetworkState>(*this, std::move(rotations),
                                        NetworkState::Options{threads});
}

NetworkState::NetworkState(const NetworkModel &model, graph::BoundRotations rotations,
                           Options options)
    : model(model), rotations(std::move(rotations)), options(options) {}

std::pair<std::vector<double>, Value> NetworkState::apply(TensorTape &tape,
                                                          const Operation &operation,
                                                          const graph::BoundRotations &bound,
                                                          Snapshot &own) const {
  const Tree &tree = operation.tree;
  const Value atRoot = tree.size() == 1
                           ? operatorsOf({bound.unitaryOf(operation.rotations)})
                           : rotationAt(tree[0], bound.angles[operation.rotations.front()]);
  std::vector<std::vector<uint32_t>> legs(tree.size());
  for (size_t place = 1; place < tree.size(); ++place) {
    legs[place].push_back(tree[place].leg);
    legs[tree[place].parent].push_back(tree[place].parentLeg);
  }
  for (size_t place = 0; place < tree.size(); ++place)
    tape.apply(own[place],
               place == 0 ? atRoot : operatorsOf({linear::identity, matrixOn(tree[place])}),
               legs[place]);
  for (size_t place = tree.size(); place-- > 1;)
    own[tree[place].parent].messages[tree[place].parentLeg] =
        tape.sent(own[place], tree[place].leg, own[place].tensor);
  std::vector<double> lost(tree.size());
  for (size_t place = 1; place < tree.size(); ++place) {
    const TreeNode &node = tree[place];
    lost[place] = tape.cut(own[node.parent], node.parentLeg, own[place], node.leg,
                           model.limits.threshold, model.capOf(model.edgeAt(node.qubit, node.leg)));
  }
  return {std::move(lost), atRoot};
}

void NetworkState::evolve(const graph::BoundRotations &bound, bool keepsHistory) {
  std::vector<Site> fresh;
  for (uint32_t qubit = 0; qubit < model.graph.qubitCount(); ++qubit) {
    const Local start = bound.preparationOf(qubit);
    Site &site = fresh.emplace_back(Site{nodeOf(Tensor{start[0], start[2]})});
    site.bonds.assign(model.graph.linksOn[qubit].size(), 1);
    for (size_t leg = 0; leg < site.bonds.size(); ++leg)
      site.messages.push_back(nodeOf(Matrix::identity(1), true));
  }
  sites.clear();
  std::vector<Snapshot> snapshots(keepsHistory ? model.operations.size() : 0);
  quality = {};
  errors.assign(fresh.size(), 0);
  double work = 0;
  for (const std::vector<uint32_t> &round : model.rounds) {
    std::vector<std::vector<double>> lost(round.size());
    parallelFor(round.size(), options.threads, [&](uint64_t member) {
      const Operation &operation = model.operations[round[member]];
      Snapshot own;
      for (const TreeNode &node : operation.tree)
        own.push_back(std::move(fresh[node.qubit]));
      if (keepsHistory)
        snapshots[round[member]] = own;
      TensorTape tape(false);
      lost[member] = apply(tape, operation, bound, own).first;
      for (size_t place = 0; const TreeNode &node : operation.tree)
        fresh[node.qubit] = std::move(own[place++]);
    });
    for (size_t member = 0; member < round.size(); ++member) {
      const Tree &tree = model.operations[round[member]].tree;
      for (size_t place = 1; place < tree.size(); ++place) {
        const uint32_t qubit = tree[place].qubit;
        const size_t bond = fresh[qubit].bonds[tree[place].leg];
        quality.note(bond, lost[member][place]);
        for (const uint32_t end : {qubit, tree[tree[place].parent].qubit}) {
          errors[end] += errorOfCut(lost[member][place]);
          work += workOfCut(static_cast<double>(fresh[end].tensor->numbers.rows),
                            static_cast<double>(2 * bond));
        }
      }
    }
    if (options.trial)
      options.trial->check(work, quality.discardedWeight);
  }
  sites = std::move(fresh);
  history = std::move(snapshots);
}

void NetworkState::undo(uint32_t index, const graph::BoundRotations &bound,
                        std::span<double> slopes) {
  // The operation runs again, since keeping its intermediate tensors would take far more memory.
  const Operation &operation = model.operations[index];
  Snapshot before = std::move(history[index]);
  Snapshot again = before;
  TensorTape tape(true);
  const Value atRoot = apply(tape, operation, bound, again).second;
  for (size_t place = 0; const TreeNode &node : operation.tree) {
    const Site later = std::exchange(sites[node.qubit], std::move(before[place]));
    addTo(again[place].tensor->adjoint, std::move(later.tensor->adjoint));
    for (size_t leg = 0; leg < later.messages.size(); ++leg)
      if (again[place].messages[leg] != later.messages[leg])
        addTo(again[place].messages[leg]->adjoint, std::move(later.messages[leg]->adjoint));
    ++place;
  }
  tape.runBackwards();
  const Tensor &adjoint = atRoot->adjoint;
  if (adjoint.empty())
    return;
  if (operation.tree.size() == 1) {
    bound.addSlopes(operation.rotations, {adjoint[0], adjoint[1], adjoint[2], adjoint[3]}, slopes);
    return;
  }
  const uint32_t rotation = operation.rotations.front();
  const Value derivative =
      rotationAt(operation.tree[0], bound.angles[rotation] + std::numbers::pi / 2);
  for (size_t entry = 0; entry < adjoint.size(); ++entry)
    slopes[rotation] += (std::conj(adjoint[entry]) * derivative->numbers.values[entry]).real();
}

Value NetworkState::contract(TensorTape &tape, const Tree &tree, bool isMeasured) const {
  Snapshot own;
  for (const TreeNode &node : tree)
    own.push_back(sites[node.qubit]);
  for (size_t place = tree.size();;) {
    const TreeNode &node = tree[--place];
    Site ket = own[place];
    if (isMeasured && node.letter)
      tape.apply(ket, operatorsOf({matrixOn(node)}));
    if (place == 0)
      return tape.sent(own[0], std::nullopt, ket.tensor);
    own[node.parent].messages[node.parentLeg] = tape.sent(own[place], node.leg, ket.tensor);
  }
}

std::vector<double> NetworkState::measure(const PauliList &strings,
                                          std::span<const double> weights) {
  std::vector<std::vector<Tree>> forests;
  // Only adjoints are written, so only they need strings that share no qubit.
  RoundScheduler scheduler(sites.size());
  for (const PauliString &string : strings.strings()) {
    Tree all;
    for (const Tree &tree : forests.emplace_back(model.treesOf(string, model.reach)))
      all.insert(all.end(), tree.begin(), tree.end());
    scheduler.add(forests.size() - 1, weights.empty() ? Tree() : all, 0);
  }
  std::vector<double> values(strings.size(), 1);
  for (const std::vector<uint32_t> &round : scheduler.rounds) {
    parallelFor(round.size(), options.threads, [&](uint64_t member) {
      const uint32_t string = round[member];
      TensorTape tape(!weights.empty());
      const auto real = [](const Value &number) { return number->numbers.values[0].real(); };
      std::vector<std::pair<Value, Value>> ratios;
      for (const Tree &tree : forests[string]) {
        const auto &[above, below] =
            ratios.emplace_back(contract(tape, tree, true), contract(tape, tree, false));
        values[string] *= real(above) / real(below);
      }
      if (weights.empty())
        return;
      for (const auto &[above, below] : ratios) {
        double slope = weights[string] / real(below);
        for (const auto &other : ratios)
          slope *= other.first == above ? 1 : real(other.first) / real(other.second);
        above->adjoint = {slope};
        below->adjoint = {-slope * real(above) / real(below)};
      }
      tape.runBackwards();
    });
  }
  return values;
}

const std::vector<Site> &NetworkState::finalSites() {
  if (sites.empty())
    evolve(rotations, options.expectsGradient);
  return sites;
}

std::vector<double> NetworkState::means(const PauliList &strings) {
  finalSites();
  return measure(strings, {});
}

std::vector<double> NetworkState::gradient(const PauliList &strings,
                                           std::span<const double> weights) {
  const std::optional<graph::BoundRotations> moved = nudged(rotations);
  const graph::BoundRotations &bound = moved ? *moved : rotations;
  if (moved || history.empty())
    evolve(bound, true);
  measure(strings, weights);
  std::vector<double> slopes(bound.angles.size());
  for (size_t round = model.rounds.size(); round-- > 0;)
    parallelFor(model.rounds[round].size(), options.threads,
                [&](uint64_t member) { undo(model.rounds[round][member], bound, slopes); });
  sites.clear();
  history.clear();
  return bound.gradientFrom(slopes);
}

std::vector<double> NetworkState::truncationErrors() const {
  return quality.summedError > 0 ? errors : std::vector<double>();
}

} // namespace qopt::network
