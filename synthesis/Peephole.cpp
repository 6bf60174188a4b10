#include "synthesis/Peephole.h"

#include "core/Polling.h"

#include <algorithm>

namespace qopt::synthesis {
namespace {

using enum GateKind;

/// Gates commute if they are diagonal in the same basis on each qubit that they share.
enum class Basis : uint8_t { None, X, Y, Z };

Basis basisOn(const Gate &gate, uint32_t qubit) {
  switch (gate.kind) {
  case Cx:
    return qubit == gate.a ? Basis::Z : Basis::X;
  case S:
  case Sdg:
  case Rz:
  case Cz:
  case Rzz:
    return Basis::Z;
  case X:
  case Sx:
  case Rx:
    return Basis::X;
  default:
    return gate.kind == Ry ? Basis::Y : Basis::None;
  }
}

/// Offers each gate the earlier ones that it can be moved back to. `absorb(earlier, gate)` says
/// whether the earlier one takes it in, and `isSpent(earlier)` whether nothing is then left.
template <typename Absorb, typename IsSpent>
size_t combine(Gates &gates, Absorb absorb, IsSpent isSpent) {
  constexpr size_t farthest = 64;
  std::vector<std::vector<size_t>> onQubit(widthOf(gates));
  std::vector<bool> isRemoved(gates.size());
  const auto reachable = [&](const Gate &gate, uint32_t qubit) {
    const std::vector<size_t> &earlier = onQubit[qubit];
    const Basis basis = basisOn(gate, qubit);
    size_t count = std::min<size_t>(earlier.size(), 1);
    while (count < std::min(earlier.size(), farthest) && basis != Basis::None &&
           basisOn(gates[earlier[earlier.size() - count]], qubit) == basis)
      ++count;
    return std::span(earlier).last(count);
  };
  for (size_t index = 0; index < gates.size(); ++index) {
    Polling::poll();
    const Gate &gate = gates[index];
    const uint32_t last = gate.isPair() ? gate.b : gate.a;
    const auto others = reachable(gate, last);
    for (const size_t earlier : reachable(gate, gate.a)) {
      if (gates[earlier].a != gate.a || !std::ranges::binary_search(others, earlier) ||
          !absorb(gates[earlier], gate))
        continue;
      isRemoved[index] = true;
      isRemoved[earlier] = isSpent(gates[earlier]);
      for (const uint32_t qubit : {gate.a, last})
        if (const auto place = std::ranges::lower_bound(onQubit[qubit], earlier);
            isRemoved[earlier] && place != onQubit[qubit].end() && *place == earlier)
          onQubit[qubit].erase(place);
      break;
    }
    if (isRemoved[index])
      continue;
    onQubit[gate.a].push_back(index);
    if (gate.isPair())
      onQubit[gate.b].push_back(index);
  }
  return std::erase_if(gates, [&](const Gate &gate) { return isRemoved[&gate - gates.data()]; });
}

} // namespace

size_t cancelGates(Gates &gates) {
  const auto undoes = [](const Gate &earlier, const Gate &gate) {
    if (gate.kind == S || gate.kind == Sdg)
      return earlier.kind == (gate.kind == S ? Sdg : S);
    return earlier.kind == gate.kind && (gate.kind == Cx || gate.kind == H || gate.kind == X);
  };
  return combine(gates, undoes, [](const Gate &) { return true; });
}

size_t mergeRotations(Gates &gates) {
  const auto add = [](Gate &earlier, const Gate &gate) {
    if (earlier.kind != gate.kind || (gate.kind != Rx && gate.kind != Ry && gate.kind != Rz))
      return false;
    earlier.angle += gate.angle;
    return true;
  };
  return combine(gates, add, [](const Gate &gate) { return gate.angle.isTrivial(); });
}

} // namespace qopt::synthesis
