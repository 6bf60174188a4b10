#include "core/Polling.h"
#include "synthesis/Decompose.h"
#include "synthesis/Fusion.h"
#include "synthesis/InitialPairs.h"
#include "synthesis/Native.h"

#include <cmath>

namespace qopt::synthesis {
namespace {

using enum GateKind;

bool opposesCoupler(const Gate &gate, const Device &device) {
  const BasisGate *basis = device.findBasisGate(gate.kind);
  return basis && basis->isDirected && !device.everyPair &&
         !device.couplers.contains({gate.a, gate.b});
}

class Lowering {
public:
  explicit Lowering(const Device &device) : device(device) {}

  void add(const Gate &gate) { gates.push_back(gate); }

  void add(const Block &block) {
    Polling::poll();
    const auto [a, b, outputs, rotations] = block;
    const Angle &zz = rotations[Block::both];
    rotate(Rz, a, rotations[1]);
    rotate(Rz, b, rotations[2]);
    // The wire that ends with the parity of both, and the other.
    const auto [sum, other] = outputs[0] == Block::both ? std::pair(a, b) : std::pair(b, a);
    switch (block.cnots()) {
    case 0:
      return block.prefersRzz(device) || device.entangler == Entangler::Rzz ? foldedRzz(a, b, zz)
                                                                            : rzz(a, b, zz);
    case 1:
      cnot(other, sum);
      return rotate(Rz, sum, zz);
    case 2:
      doubleCnot(sum, other);
      return rotate(Rz, sum, zz);
    default:
      return swap(a, b, zz);
    }
  }

  Gates gates;

private:
  void rotate(GateKind kind, uint32_t qubit, const Angle &angle) {
    if (!angle.isTrivial())
      add(turn(kind, qubit, angle));
  }

  /// Devices take angles from 0 to pi/2. Half turns are Z gates, and X on one qubit flips the sign.
  void foldedRzz(uint32_t a, uint32_t b, const Angle &angle) {
    if (!angle.isConstant())
      throw Error(
          "a native ZZ gate cannot take a parameter, since its angle must be folded into range");
    int halfTurns = 0;
    const double rest = std::remquo(angle.constant, pi, &halfTurns);
    if (!Angle(rest).isTrivial()) {
      rotate(Rx, a, rest < 0 ? pi : 0);
      add(Gate{Rzz, a, b, std::abs(rest)});
      rotate(Rx, a, rest < 0 ? pi : 0);
    }
    for (const uint32_t qubit : {a, b})
      rotate(Rz, qubit, halfTurns % 2 * pi);
  }

  void rzz(uint32_t a, uint32_t b, const Angle &angle) {
    if (angle.isTrivial())
      return;
    if (device.entangler != Entangler::Iswap) {
      cnot(a, b);
      rotate(Rz, b, angle);
      return cnot(a, b);
    }
    rotate(Rx, b, -pi / 2);
    rotate(Rz, a, pi);
    add(Gate{Iswap, a, b});
    rotate(Rz, a, pi);
    rotate(Rx, a, angle);
    add(Gate{Iswap, a, b});
    rotate(Rx, b, pi / 2);
  }

  void cnot(uint32_t control, uint32_t target) {
    if (const auto &recipe = infoOf(device.entangler).cnot; !recipe.empty())
      return cnotBy(recipe, control, target);
    add(Gate{H, target});
    device.entangler == Entangler::Rzz ? foldedRzz(control, target, pi / 2)
                                       : rzz(control, target, pi / 2);
    rotate(Rz, control, -pi / 2);
    rotate(Rz, target, -pi / 2);
    add(Gate{H, target});
  }

  /// Between H gates on both qubits, a CNOT runs the other way.
  void cnotBy(std::span<const GateInfo::Step> recipe, uint32_t control, uint32_t target) {
    const bool isReversed = !infoOf(device.entangler).isSymmetric &&
                            opposesCoupler(Gate{device.entangler, control, target}, device);
    const auto [a, b] = isReversed ? std::pair(target, control) : std::pair(control, target);
    const Gates turned(isReversed ? Gates{{H, a}, {H, b}} : Gates());
    for (const Gates &part : {turned, placed(recipe, a, b), turned})
      gates.insert(gates.end(), part.begin(), part.end());
  }

  /// A CNOT from b to a and one back. That is a CNOT from a to b and a swap, and so one ISWAP.
  void doubleCnot(uint32_t a, uint32_t b) {
    if (device.entangler != Entangler::Iswap) {
      cnot(b, a);
      return cnot(a, b);
    }
    gates.insert(gates.end(), {{H, b}, {Sdg, a}, {Sdg, b}, {Iswap, a, b}, {H, a}});
  }

  void swap(uint32_t a, uint32_t b, const Angle &zz) {
    if (device.entangler == Entangler::Iswap) {
      rzz(a, b, zz + -pi / 2);
      return add(Gate{Iswap, a, b});
    }
    cnot(a, b);
    rotate(Rz, b, zz);
    cnot(b, a);
    cnot(a, b);
  }

  const Device &device;
};

} // namespace

Gates toNativeEntanglers(const Gates &gates, const Device &device, bool startsAtZero, bool fuses) {
  Lowering lowering(device);
  const auto isPlain = [](GateKind kind) { return kind == Cx || (kind < Cx && kind != R); };
  BlockList items = blocksOf(decomposed(gates, isPlain));
  // The proof of this reads the circuit from its end, and so needs the last Z rotations.
  if (fuses && startsAtZero && device.findBasisGate(Rz))
    items = withInitialPairsPrepared(std::move(items), device);
  if (fuses)
    items = fusedAcrossOneQubitGates(std::move(items), device);
  for (const auto &item : items)
    std::visit([&](const auto &known) { lowering.add(known); }, item);
  for (Gate &gate : lowering.gates)
    if (infoOf(gate.kind).isSymmetric && opposesCoupler(gate, device))
      std::swap(gate.a, gate.b);
  return std::move(lowering.gates);
}

} // namespace qopt::synthesis
