#include "core/Evolution.h"

#include "core/Diagnostic.h"
#include "core/Polling.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>

namespace qopt {

EvolutionKind classifyEvolution(const PauliList &strings, uint32_t steps) {
  const auto pair = strings.findAnticommutingPair();
  if (!pair)
    return EvolutionKind::Commuting;
  if (strings.isOneQubit())
    return EvolutionKind::OneQubit;
  if (steps == 0)
    throw Error("the terms " + toString(strings[pair->first]) + " and " +
                    toString(strings[pair->second]) +
                    " do not commute, so this evolution cannot be exact",
                "ask for Trotter steps: add 'with steps = k'");
  return EvolutionKind::Trotter;
}

std::vector<size_t> trotterOrder(const PauliList &strings) {
  std::map<Factors, std::vector<size_t>, decltype(&precedes)> bySupport(&precedes);
  for (size_t index = 0; index < strings.size(); ++index) {
    Polling::poll();
    std::vector<size_t> &members = bySupport[supportOf(strings[index])];
    const auto string = [&](size_t member) -> const PauliString & { return strings[member]; };
    members.insert(std::ranges::upper_bound(members, strings[index], precedes, string), index);
  }

  struct Layer {
    std::vector<bool> busy;
    std::vector<size_t> members;
  };
  std::vector<Layer> layers;
  size_t firstOfSize = 0;
  size_t size = 0;
  for (const auto &[support, members] : bySupport) {
    Polling::poll();
    if (support.size() != size) {
      size = support.size();
      firstOfSize = layers.size();
    }
    size_t layer = firstOfSize;
    const auto isBusy = [&](uint32_t qubit) -> bool { return layers[layer].busy[qubit]; };
    while (layer < layers.size() && std::any_of(support.begin(), support.end(), isBusy))
      ++layer;
    if (layer == layers.size())
      layers.push_back({std::vector<bool>(strings.width()), {}});
    for (const uint32_t qubit : support)
      layers[layer].busy[qubit] = true;
    layers[layer].members.insert(layers[layer].members.end(), members.begin(), members.end());
  }

  std::vector<size_t> order;
  for (const Layer &layer : layers)
    order.insert(order.end(), layer.members.begin(), layer.members.end());
  return order;
}

std::vector<uint32_t> productFormula(const PauliList &strings, unsigned order) {
  const std::vector<size_t> forward = trotterOrder(strings);
  std::vector<uint32_t> sequence(forward.begin(), forward.end());
  if (order == 2)
    sequence.insert(sequence.end(), forward.rbegin(), forward.rend());
  return sequence;
}

double checkedAngle(double angle) {
  if (!std::isfinite(angle))
    throw Error("a rotation angle overflows", "scale the Hamiltonian or the time down");
  return angle;
}

Pruning pruneTerms(std::span<const double> coefficients, double time, EvolutionKind kind,
                   uint32_t steps, double threshold) {
  const double rounds = kind == EvolutionKind::Trotter ? steps : 1;
  Pruning pruning;
  for (size_t term = 0; term < coefficients.size(); ++term) {
    const double angle = checkedAngle(2 * (coefficients[term] * time / rounds));
    const double reduced = std::abs(std::remainder(angle, 2 * std::numbers::pi));
    if (reduced >= threshold)
      continue;
    pruning.dropped.push_back(term);
    // A rotation by a is 2 sin(a/4) from the identity. A term that only tilts an axis is no
    // rotation of its own, so whole turns count against it.
    pruning.errorBound +=
        kind == EvolutionKind::OneQubit ? std::abs(angle) / 2 : rounds * 2 * std::sin(reduced / 4);
  }
  pruning.errorBound = std::min(pruning.errorBound, 2.0);
  return pruning;
}

} // namespace qopt
