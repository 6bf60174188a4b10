#include "test/simulators/Conformance.h"

// The paths that the state-vector simulator takes only for a state of many tiles.

namespace qopt::test {
namespace {

class ManyTiles : public Conformance {};

/// Wide enough for phases to come from factors, and from a table of the distinct energies.
TEST_P(ManyTiles, CostsOfEachDegreeAndSymmetry) {
  const std::vector<std::vector<uint32_t>> degrees{{1, 2, 2}, {2}, {1, 2, 3}, {2, 2, 4}, {4, 5}};
  for (uint32_t trial = 0; trial < 10; ++trial) {
    SCOPED_TRACE(trial);
    RandomCircuit drawn(300 + trial, 15, StartKind::Plus);
    const HamiltonianPtr cost =
        drawn.hamiltonian("Z", degrees[trial / 2], trial % 2 == 0 ? 14 : 30, trial % 3 == 0);
    for (int layer = 0; layer < 3; ++layer) {
      drawn.evolve(cost, drawn.random.normal());
      drawn.evolve(drawn.mixer(), drawn.random.normal());
    }
    const auto plan = reference->plan(drawn.circuit);
    const auto expected = plan->bind(drawn.arguments);
    EXPECT_THAT(prepare(drawn)->probabilities(),
                Pointwise(DoubleNear(tolerance / 100), expected->probabilities()));
    EXPECT_NEAR(prepare(drawn)->expect(cost), expected->expect(cost), 20 * tolerance);
    compareGradient(drawn, *plan, prepare(drawn)->gradient(cost), cost);
  }
}

/// Wide enough for every fold of the layout. Each rotation has its own angle, so that none of those
/// that a phase takes along can stand in for another.
TEST_P(ManyTiles, UnevenMixersOnBothSidesOfAPhase) {
  for (uint32_t trial = 0; trial < 2; ++trial) {
    SCOPED_TRACE(trial);
    RandomCircuit drawn(400 + trial, 18, StartKind::Plus);
    const HamiltonianPtr cost = drawn.hamiltonian("Z", {1 + trial, 2, 2}, 24, trial == 1);
    for (int layer = 0; layer < 3; ++layer) {
      drawn.evolve(cost, drawn.random.normal());
      drawn.evolve(drawn.hamiltonian("X", {1}, 60), drawn.random.normal() / 3);
    }
    const auto plan = reference->plan(drawn.circuit);
    EXPECT_THAT(prepare(drawn)->spins(),
                Pointwise(DoubleNear(tolerance), plan->bind(drawn.arguments)->spins()));
    compareGradient(drawn, *plan, prepare(drawn)->gradient(cost), cost);
  }
}

/// Wide enough that the low and the high qubits are first simulated apart.
TEST_P(ManyTiles, CircuitsThatJoinTheirQubitsLate) {
  for (uint32_t trial = 0; trial < 6; ++trial) {
    SCOPED_TRACE(trial);
    RandomCircuit drawn(700 + trial, 14 + trial / 4, static_cast<StartKind>(trial % 2));
    const bool hasFields = trial % 4 != 0;
    const HamiltonianPtr cost = drawn.hamiltonian("Z", {hasFields ? 1U : 2U, 2}, 20);
    if (trial % 3 == 2)
      drawn.evolve(drawn.hamiltonian(hasFields ? "XYZ" : "X", {1}, 40), 0.5);
    drawn.evolve(twinTerms(drawn, hasFields, trial == 3 ? 0.3 : 1), 0.3, 1);
    const auto plan = reference->plan(drawn.circuit);
    EXPECT_THAT(
        prepare(drawn)->probabilities(),
        Pointwise(DoubleNear(tolerance / 10), plan->bind(drawn.arguments)->probabilities()));
    compareGradient(drawn, *plan, prepare(drawn)->gradient(cost), cost);
  }
}

TEST_P(ManyTiles, HalvesThatNeverMeetNeedOnlyTheirProduct) {
  constexpr uint32_t half = 9;
  RandomCircuit drawn(800, 2 * half, StartKind::Bits);
  for (uint32_t layer = 0; layer < 3; ++layer)
    for (uint32_t qubit = 0; qubit < 2 * half; ++qubit) {
      drawn.circuit.steps.emplace_back(
          GateStep{Gate::Rx, {qubit}, drawn.scalar(drawn.random.normal())});
      drawn.circuit.steps.emplace_back(
          GateStep{Gate::Cx, {qubit, qubit / half * half + (qubit + 1 + layer) % half}});
    }
  EXPECT_THAT(simulator->plan(drawn.circuit)->estimate({}, drawn.arguments, HUGE_VAL).description,
              testing::HasSubstr(" 1 trip through memory"));
  EXPECT_THAT(prepare(drawn)->spins(),
              Pointwise(DoubleNear(tolerance),
                        reference->plan(drawn.circuit)->bind(drawn.arguments)->spins()));
}

INSTANTIATE_TEST_SUITE_P(
    Simulators, ManyTiles,
    testing::Values(Variant{"wide", 64, {Precision::Double, 2, 8192, 1024}},
                    Variant{"medium", 32, {Precision::Double, 2, 4096, 512}},
                    Variant{"mediumLongRuns", 32, {Precision::Double, 2, 32768, 16384}},
                    Variant{"narrow", 16, {Precision::Double, 1, 8192, 2048}},
                    Variant{"wideSingle", 64, {Precision::Single, 2, 8192, 2048}},
                    Variant{"mediumSingle", 32, {Precision::Single, 2, 4096, 1024}}),
    testing::PrintToStringParamName());

} // namespace
} // namespace qopt::test
