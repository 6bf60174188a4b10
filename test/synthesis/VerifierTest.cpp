#include "test/synthesis/Compiled.h"

#include <gtest/gtest.h>

namespace qopt::test {
namespace {

using namespace synthesis;
using enum GateKind;

void mutate(GateCircuit &circuit, RandomStream &random) {
  Gates &gates = circuit.gates;
  const auto place = gates.begin() + static_cast<ptrdiff_t>(random.below(gates.size() - 1));
  const uint32_t qubit = circuit.measured[random.below(circuit.measured.size())];
  switch (random.below(8)) {
  case 0:
    gates.erase(place);
    break;
  case 1:
    gates.insert(place, synthesis::Gate(*place));
    break;
  case 2:
    std::iter_swap(place, gates.begin() + static_cast<ptrdiff_t>(random.below(gates.size())));
    break;
  case 3:
    place->angle = random.below(2) ? -1 * place->angle : place->angle + 1e-5;
    break;
  case 4:
    place->isPair() ? std::swap(place->a, place->b) : std::iter_swap(place, place + 1);
    break;
  case 5:
    place->a = place->isPair() && place->b == qubit ? place->a : qubit;
    break;
  case 6:
    gates.insert(place, {std::array{H, X, S}[random.below(3)], qubit});
    break;
  default:
    std::swap(circuit.measured.front(),
              circuit.measured[1 + random.below(circuit.measured.size() - 1)]);
  }
}

TEST(Verifier, RefusesEveryMutantThatChangesTheState) {
  RandomStream random(0, 0);
  size_t changed = 0;
  for (const Device &device :
       {idealDevice("grid:2x3"), idealDevice("line:6", GateSet::Ibm, Entangler::Ecr),
        idealDevice("line:6", GateSet::Rigetti, Entangler::Iswap),
        idealDevice("all:5", GateSet::Ionq, Entangler::Rzz)}) {
    RandomCircuit drawn = qaoa(random.bits(), 5, {1, 2, 3}, 10, 2);
    drawn.evolve(drawn.hamiltonian("XYZ", {2}, 3), 0.4, 1);
    drawn.addGate();
    const Compiled original(drawn, device, {.effort = 0.003});
    original.verify();
    const bool phases = device.gateSet != GateSet::Ionq;
    for (int trial = 0; trial < 600; ++trial) {
      const bool isNative = trial % 2 == 0;
      const GateCircuit &sound = isNative ? original.native : original.gates;
      GateCircuit mutant = sound;
      mutate(mutant, random);
      if (std::ranges::equal(fingerprint(mutant, phases), fingerprint(sound, phases),
                             [](double a, double b) { return std::abs(a - b) < 1e-9; }))
        continue;
      ++changed;
      ASSERT_THROW(isNative ? verifyRewrite(original.gates, mutant, !phases)
                            : verifyRotations(original.rotationList, mutant),
                   Error)
          << device.name << ", trial " << trial;
    }
  }
  EXPECT_GT(changed, 1500U);
}

TEST(Verifier, WorksAtAnyWidth) {
  Compiled wide(qaoa(1, 600, {1, 2, 3}, 900, 2), idealDevice("all:600"), {.effort = 0.01});
  wide.verify();
  std::ranges::find(wide.gates.gates, Rz, &synthesis::Gate::kind)->angle.constant += 1e-9;
  EXPECT_THROW(verifyRotations(wide.rotationList, wide.gates), Error);
}

TEST(Verifier, ComparesParameters) {
  const Angle angle = 2 * Angle::parameter(0);
  const RotationList rotationList{1, {Rotation{{pauliFactor(Pauli::X, 0)}, angle}}};
  const auto circuitBy = [](const Angle &by) {
    return GateCircuit{{{H, 0}, turn(Rz, 0, by), {H, 0}}, {0}, {"a", "b"}};
  };
  verifyRotations(rotationList, circuitBy(angle));
  for (const Angle &wrong : {Angle(2), 2 * Angle::parameter(1), 1.001 * angle}) {
    EXPECT_THROW(verifyRotations(rotationList, circuitBy(wrong)), Error);
    EXPECT_THROW(verifyRewrite(circuitBy(angle), circuitBy(wrong), false), Error);
  }
}

TEST(Verifier, KnowsWhatEachDeviceTakes) {
  const auto takes = [](const Device &device, const synthesis::Gate &gate) {
    try {
      verifyLegal({{gate}, {0}}, device);
      return true;
    } catch (const Error &) {
      return false;
    }
  };
  Device heron = idealDevice("line:3");
  EXPECT_TRUE(takes(heron, {Cz, 1, 0}));
  for (const synthesis::Gate &gate :
       Gates{{Cz, 0, 2}, {Cx, 0, 1}, {Sx, 3}, {H, 0}, turn(Rx, 0, 1), {Rzz, 0, 1, 1}})
    EXPECT_FALSE(takes(heron, gate)) << gate.name();
  enableFractionalGates(heron);
  EXPECT_TRUE(takes(heron, {Rzz, 0, 1, pi / 2}));
  for (const double angle : {0.0, -0.1, 1.6})
    EXPECT_FALSE(takes(heron, {Rzz, 0, 1, angle}));
  const Device eagle = idealDevice("line:2", GateSet::Ibm, Entangler::Ecr);
  EXPECT_TRUE(takes(eagle, {Ecr, 0, 1}));
  EXPECT_FALSE(takes(eagle, {Ecr, 1, 0}));
  const Device rigetti = idealDevice("line:2", GateSet::Rigetti);
  EXPECT_TRUE(takes(rigetti, turn(Rx, 0, -pi / 2)));
  EXPECT_FALSE(takes(rigetti, turn(Rx, 0, 1)));
  EXPECT_FALSE(takes(rigetti, turn(Rx, 0, Angle::parameter(0) + pi)));
  EXPECT_FALSE(takes(idealDevice("all:2", GateSet::Ionq, Entangler::Rzz), turn(Rz, 0, 1)));
}

} // namespace
} // namespace qopt::test
