#include "synthesis/Peephole.h"

#include "core/Polling.h"

#include <algorithm>

namespace qopt::synthesis {
namespace {

using enum GateKind;

/// Gates commute if they commute with the same Pauli operator on each qubit that they share.
std::optional<Pauli> basisOn(const Gate &gate, uint32_t qubit) {
  static const auto table = [] {
    std::vector<std::array<std::optional<Pauli>, 2>> letters;
    for (const GateInfo &info : allGates())
      letters.push_back({commutingPauli(info.gate, 0), commutingPauli(info.gate, info.qubits - 1)});
    return letters;
  }();
  return table[static_cast<size_t>(gate.kind)][qubit != gate.a];
}

/// For two gates that are known to share all the qubits of the later one.
bool haveSameRoles(const Gate &earlier, const Gate &gate) {
  return earlier.isPair() == gate.isPair() &&
         (earlier.a == gate.a || infoOf(gate.kind).isSymmetric);
}

/// Offers each gate the earlier ones that it can be moved back to. `absorb(earlier, gate)` says
/// whether the earlier one takes it in, and `isSpent(earlier)` whether nothing is then left.
template <typename Absorb, typename IsSpent>
size_t combine(Gates &gates, Absorb absorb, IsSpent isSpent) {
  // Longer runs of commuting gates are rare, and looking through them would be quadratic.
  constexpr size_t farthest = 64;
  std::vector<std::vector<size_t>> onQubit(widthOf(gates));
  std::vector<bool> isRemoved(gates.size());
  const auto reachable = [&](const Gate &gate, uint32_t qubit) {
    const std::vector<size_t> &earlier = onQubit[qubit];
    const std::optional<Pauli> basis = basisOn(gate, qubit);
    size_t count = std::min<size_t>(earlier.size(), 1);
    while (count < std::min(earlier.size(), farthest) && basis &&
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
      if (!haveSameRoles(gates[earlier], gate) || !std::ranges::binary_search(others, earlier) ||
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
    return infoOf(gate.kind).inverse == earlier.kind && earlier.axis == gate.axis &&
           (earlier.angle + gate.angle).isTrivial();
  };
  return combine(gates, undoes, [](const Gate &) { return true; });
}

size_t mergeRotations(Gates &gates, const std::function<bool(const Gate &)> &isAllowed) {
  // A Clifford gate must not become a rotation, since the verifier tells the two apart.
  const auto asRotation = [](const Gate &gate) {
    return gate.kind == T || gate.kind == Tdg ? turn(Rz, gate.a, (gate.kind == T ? pi : -pi) / 4)
                                              : gate;
  };
  const auto add = [&](Gate &earlier, const Gate &given) {
    Gate sum = asRotation(earlier);
    const Gate gate = asRotation(given);
    if (sum.kind != gate.kind || sum.axis != gate.axis || (!gate.hasAngle() && gate.kind != Sx))
      return false;
    sum.angle += gate.angle;
    sum.kind = gate.kind == Sx ? X : gate.kind;
    if (isAllowed && !(sum.hasAngle() && sum.angle.isTrivial()) && !isAllowed(sum))
      return false;
    earlier = std::move(sum);
    return true;
  };
  return combine(gates, add,
                 [](const Gate &gate) { return gate.hasAngle() && gate.angle.isTrivial(); });
}

} // namespace qopt::synthesis
