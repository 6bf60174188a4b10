#include "test/simulators/Conformance.h"

#include "simulators/statevector/Commutators.h"

#include <numbers>

// Every simulator, at every vector width and blocking, must agree with the reference. The reference
// itself is held to closed forms here, and to Qiskit in oracles/.

namespace qopt::test {
namespace {

/// What needs more than means.
class WholeState : public Conformance {};
class DepthOne : public Conformance {};
class Scattered : public Conformance {};

TEST_P(DepthOne, FieldsAloneMatchTheClosedForm) {
  // Spins in fields alone precess independently: <Z> = sin(2 beta) sin(2 gamma h).
  RandomCircuit drawn(1, 9, StartKind::Plus);
  const HamiltonianPtr fields = drawn.hamiltonian("Z", {1}, 30);
  drawn.evolve(fields, 0.3);
  drawn.evolve(drawn.mixer(), -0.2);
  std::vector<double> expected(9);
  for (size_t term = 0; term < fields->coefficients.size(); ++term)
    expected[qubitOf((*fields->strings)[term][0])] =
        std::sin(-0.4) * std::sin(0.6 * fields->coefficients[term]);
  EXPECT_THAT(prepare(drawn)->spins(), Pointwise(DoubleNear(tolerance), expected));
}

TEST_P(Conformance, QaoaWithAndWithoutSymmetries) {
  const std::vector<std::vector<uint32_t>> degrees{{1, 2, 3}, {2}, {2, 4}};
  for (uint32_t trial = 0; trial < 39; ++trial) {
    SCOPED_TRACE(trial);
    RandomCircuit drawn(trial, 1 + trial / 3, StartKind::Plus);
    const HamiltonianPtr cost =
        drawn.hamiltonian("Z", degrees[trial % 3], 4 + drawn.random.below(30), trial % 2 == 0);
    for (int layer = 0; layer < 3; ++layer) {
      drawn.evolve(cost, drawn.random.normal() / 2);
      drawn.evolve(drawn.mixer(), drawn.random.normal());
    }
    compare(drawn, cost);
  }
}

/// Equal rotations are made two at a time, but each parameter must keep its own derivative.
TEST_P(Conformance, EqualAnglesOfOneParameterAndOfSeveral) {
  for (uint32_t trial = 0; trial < 3; ++trial) {
    SCOPED_TRACE(trial);
    RandomCircuit drawn(500 + trial, 9 + trial, StartKind::Plus);
    const HamiltonianPtr cost = drawn.hamiltonian("Z", {1, 2, 2}, 20);
    drawn.evolve(cost, 0.4);
    for (uint32_t qubit = 0; qubit < drawn.circuit.qubits; ++qubit)
      drawn.circuit.steps.emplace_back(GateStep{GateKind::Rx, {qubit}, drawn.scalar(0.7)});
    drawn.evolve(cost, -0.3);
    Hamiltonian mixer = *drawn.mixer();
    for (double &field : mixer.coefficients)
      field = std::array{1.0, 1.0, 1.0, -1.0, 2.0}[drawn.random.below(5)];
    drawn.evolve(std::make_shared<Hamiltonian>(mixer), 0.45);
    drawn.evolve(cost, 0.2);
    drawn.evolve(drawn.mixer(), -1.4);
    compare(drawn, cost);
  }
}

TEST_P(Conformance, AnyStartEvolutionAndGate) {
  for (uint32_t trial = 0; trial < 36; ++trial) {
    SCOPED_TRACE(trial);
    RandomCircuit drawn(
        100 + trial, 1 + trial / 3,
        static_cast<StartKind>(trial % (kind == SimulatorChoice::Lightcone ? 2 : 3)));
    const HamiltonianPtr cost = drawn.hamiltonian("Z", {1, 2, 5}, 12);
    drawn.evolve(drawn.hamiltonian("XYZ", {1, 2, 4}, 7), 0.7, 2);
    for (int gate = 0; gate < 15; ++gate)
      drawn.addGate();
    drawn.evolve(drawn.hamiltonian("XYZ", {1}, 14), -0.6);
    drawn.evolve(cost, 0.4);
    drawn.evolve(drawn.hamiltonian("X", {1, 2, 3}, 9), 0.5);
    compare(drawn, cost);
  }
}

TEST_P(Conformance, StringsWithOneYKeepTheStateReal) {
  for (uint32_t trial = 0; trial < 26; ++trial) {
    SCOPED_TRACE(trial);
    RandomCircuit drawn(
        200 + trial, 1 + trial / 2,
        static_cast<StartKind>(trial % (kind == SimulatorChoice::Lightcone ? 2 : 3)));
    const HamiltonianPtr cost = drawn.hamiltonian("Z", {1, 2, 3}, 12, trial % 2 == 0);
    const auto withOneY = [&](const HamiltonianPtr &drawnStrings) {
      TermSum sum;
      for (PauliString string : drawnStrings->strings->strings()) {
        uint32_t &factor = string[drawn.random.below(string.size())];
        factor = pauliFactor(Pauli::Y, qubitOf(factor));
        sum.add({string, drawn.random.normal()});
      }
      return std::make_shared<Hamiltonian>(sum, drawn.circuit.qubits);
    };
    drawn.evolve(withOneY(drawn.hamiltonian("Z", {1, 2, 2, 3}, 30)), 0.4, 1);
    if (trial % 4 < 2)
      drawn.evolve(withOneY(drawn.hamiltonian("XZ", {1, 2, 4}, 7)), -0.7, 2);
    compare(drawn, cost);
  }
}

TEST_P(Conformance, SymmetriesSurviveGeneralStrings) {
  for (uint32_t qubits = 2; qubits < 12; ++qubits) {
    RandomCircuit drawn(qubits, qubits, StartKind::Plus);
    const HamiltonianPtr cost = drawn.hamiltonian("Z", {2}, 12);
    drawn.evolve(cost, 0.4);
    drawn.evolve(drawn.hamiltonian("YZ", {2, 2, 4}, 6), 0.5, 1);
    drawn.evolve(drawn.mixer(), 0.3);
    compare(drawn, cost);
  }
}

/// i [sum of field_j X_j, cost], with one field for all qubits, or else with uneven ones
/// and none on each third qubit.
TermSum commutatorWithFields(const Hamiltonian &cost, RandomStream &random, bool areEqual = false) {
  std::vector<double> fields(cost.size, 0.75);
  for (uint32_t qubit = 0; !areEqual && qubit < cost.size; ++qubit)
    fields[qubit] = qubit % 3 == 2 ? 0 : 1 + random.uniform();
  TermSum sum;
  for (size_t term = 0; term < cost.coefficients.size(); ++term)
    for (size_t factor = 0; factor < (*cost.strings)[term].size(); ++factor) {
      PauliString string = (*cost.strings)[term];
      const uint32_t qubit = qubitOf(string[factor]);
      string[factor] = pauliFactor(Pauli::Y, qubit);
      sum.add({string, 2 * fields[qubit] * cost.coefficients[term]});
    }
  return sum;
}

TEST_P(Conformance, CommutatorsAndWhatNearlyIsOne) {
  const std::vector<std::vector<uint32_t>> degrees{{1, 2, 3}, {2}, {2, 4}};
  for (uint32_t trial = 0; trial < 12; ++trial) {
    SCOPED_TRACE(trial);
    RandomCircuit drawn(900 + trial, 6 + trial / 2, StartKind::Plus);
    const uint32_t qubits = drawn.circuit.qubits;
    const HamiltonianPtr cost = drawn.hamiltonian("Z", degrees[trial % 3], 25, trial % 2 == 0);
    for (int layer = 0; layer < 2; ++layer) {
      drawn.evolve(cost, drawn.random.normal() / 2);
      drawn.evolve(drawn.mixer(), drawn.random.normal());
    }
    const Hamiltonian own(commutatorWithFields(*cost, drawn.random), qubits);
    // The symmetries of the circuit do not hold for this one.
    const Hamiltonian foreign(
        commutatorWithFields(*drawn.hamiltonian("Z", {1, 2, 3}, 25), drawn.random), qubits);
    ASSERT_TRUE(statevector::asCommutator(own) && statevector::asCommutator(foreign));
    const Hamiltonian even(commutatorWithFields(*cost, drawn.random, true), qubits);
    ASSERT_TRUE(statevector::asCommutator(even));
    std::vector observables{own, foreign, even};
    for (size_t term = trial; term < own.coefficients.size(); term += 9)
      for (const double factor : {0.0, 1.001})
        observables.emplace_back(own).coefficients[term] *= factor;

    const auto expected = reference->plan(drawn.circuit)->bind(drawn.arguments);
    const auto state = prepare(drawn);
    for (const Hamiltonian &each : observables) {
      const auto observable = std::make_shared<Hamiltonian>(each);
      ASSERT_NEAR(state->expect(observable), expected->expect(observable), 200 * tolerance);
    }
  }
}

TEST_P(Conformance, CounterdiabaticTwinsOnRealAndComplexStates) {
  for (uint32_t trial = 0; trial < 12; ++trial) {
    SCOPED_TRACE(trial);
    RandomCircuit drawn(600 + trial, 5 + trial / 2, static_cast<StartKind>(trial % 2));
    const bool hasFields = trial % 4 != 0;
    const HamiltonianPtr cost = drawn.hamiltonian("Z", {hasFields ? 1U : 2U, 2}, 20);
    const HamiltonianPtr terms = twinTerms(drawn, hasFields, trial < 6 ? 1 : 0.5);
    drawn.evolve(terms, 0.9, 1);
    if (trial % 3 == 2) {
      drawn.evolve(cost, 0.3);
      drawn.evolve(terms, -0.2, 1);
    }
    compare(drawn, cost);
  }
}

TEST_P(Conformance, AnglesAtWhichTheTangentBlowsUp) {
  constexpr double half = std::numbers::pi / 2;
  RandomCircuit drawn(5, 11, StartKind::Plus);
  const HamiltonianPtr cost = drawn.hamiltonian("Z", {1, 2}, 25);
  for (const double beta : {half, 0.0, half - 1e-5, -half + 0.07, 2 * half, 1.5, 1.5, 1.44}) {
    drawn.evolve(cost, 0.3);
    for (int repeat = 0; repeat < 3; ++repeat)
      drawn.evolve(drawn.mixer(), beta);
  }
  compare(drawn, cost);
}

TEST_P(WholeState, SamplesFollowTheProbabilities) {
  constexpr size_t shots = 200'000;
  for (const uint32_t lowestDegree : {1, 2}) {
    RandomCircuit drawn(9, 6, StartKind::Plus);
    drawn.evolve(drawn.hamiltonian("Z", {lowestDegree, 2}, 14), 0.4);
    drawn.evolve(drawn.mixer(), -0.4);
    const Samples samples = prepare(drawn)->sample(shots, drawn.random);
    std::vector<double> counts(64);
    for (size_t shot = 0; shot < shots; ++shot)
      ++counts.at(samples.row(shot)[0]);
    const std::vector<double> probabilities =
        reference->plan(drawn.circuit)->bind(drawn.arguments)->probabilities();
    for (size_t bits = 0; bits < 64; ++bits)
      EXPECT_NEAR(counts[bits], shots * probabilities[bits],
                  5 * std::sqrt(shots * probabilities[bits]) + 1);
  }
}

TEST_P(WholeState, PruningStaysWithinItsBound) {
  RandomCircuit drawn(3, 7, StartKind::Plus);
  const HamiltonianPtr cost = drawn.hamiltonian("Z", {1, 2}, 20);
  drawn.evolve(cost, 0.1);
  drawn.evolve(drawn.mixer(), -0.4);
  const std::vector<double> whole = prepare(drawn)->probabilities();
  std::get<EvolveStep>(drawn.circuit.steps[0]).prune = drawn.scalar(0.15);
  const std::vector<double> pruned = prepare(drawn)->probabilities();
  double squaredDistance = 0;
  for (size_t bits = 0; bits < whole.size(); ++bits)
    squaredDistance += std::pow(std::sqrt(whole[bits]) - std::sqrt(pruned[bits]), 2);
  EXPECT_GT(std::sqrt(squaredDistance), 1e-3);
  EXPECT_LE(std::sqrt(squaredDistance),
            pruneTerms(cost->coefficients, 0.1, EvolutionKind::Commuting, 0, 0.15).errorBound);
}

TEST_P(DepthOne, QuadraticCostsWithFieldsAndUnevenMixers) {
  for (uint32_t trial = 0; trial < 22; ++trial) {
    RandomCircuit drawn(trial, 1 + trial / 2, StartKind::Plus);
    const HamiltonianPtr cost = drawn.hamiltonian("Z", {1, 2, 2}, 3 + 2 * trial);
    drawn.evolve(cost, drawn.random.normal());
    drawn.evolve(trial % 2 == 0 ? drawn.mixer() : drawn.hamiltonian("X", {1}, 9),
                 drawn.random.normal());
    const auto plan = reference->plan(drawn.circuit);
    const auto state = prepare(drawn);
    EXPECT_THAT(state->spins(),
                Pointwise(DoubleNear(tolerance), plan->bind(drawn.arguments)->spins()));
    for (const HamiltonianPtr &observable : {cost, drawn.hamiltonian("Z", {1, 2}, 12)}) {
      EXPECT_NEAR(state->expect(observable), plan->bind(drawn.arguments)->expect(observable),
                  20 * tolerance);
      compareGradient(drawn, *plan, state->gradient(observable), observable);
    }
  }
}

TEST_P(Conformance, RealCircuits) {
  for (uint32_t qubits = 2; qubits < 10; ++qubits) {
    RandomCircuit drawn(qubits, qubits, StartKind::Bits);
    drawn.evolve(drawn.hamiltonian("Y", {1}, 20), 0.4);
    for (const Gate gate : {Gate::Cx, Gate::Swap, Gate::Cz})
      drawn.circuit.steps.emplace_back(GateStep{gate, {qubits - 1, 0}});
    drawn.evolve(drawn.hamiltonian("Y", {qubits > 2 ? 3U : 1U}, 5), 0.3);
    compare(drawn, drawn.hamiltonian("Z", {1, 2}, 9));
  }
}

// Wide enough for `auto` to look for parts and cones.
TEST_P(Scattered, FewTermsOnManyQubits) {
  constexpr size_t shots = 20'000;
  for (uint32_t trial = 0; trial < 4; ++trial) {
    RandomCircuit drawn(trial, 17, static_cast<StartKind>(trial % 2));
    const HamiltonianPtr cost = drawn.hamiltonian("Z", {1, 2, 2, 3}, 9);
    drawn.evolve(drawn.hamiltonian("XYZ", {1}, 30), 0.6);
    drawn.evolve(cost, 0.4);
    drawn.evolve(drawn.hamiltonian("XY", {1, 1, 2}, 6), 0.5, 2);
    drawn.evolve(drawn.mixer(), 0.3);
    const auto plan = reference->plan(drawn.circuit);
    const auto expected = plan->bind(drawn.arguments);
    const HamiltonianPtr general = drawn.hamiltonian("XYZ", {1, 2, 3}, 8);
    EXPECT_NEAR(prepare(drawn)->expect(general), expected->expect(general), 20 * tolerance);
    compareGradient(drawn, *plan, prepare(drawn)->gradient(general), general);
    EXPECT_THAT(prepare(drawn)->spins(), Pointwise(DoubleNear(tolerance), expected->spins()));
    if (kind == SimulatorChoice::Lightcone)
      continue;
    const Samples samples = prepare(drawn)->sample(shots, drawn.random);
    EXPECT_THAT(samples.meanSpins(),
                Pointwise(DoubleNear(5 / std::sqrt(shots)), expected->spins()));
    if (trial == 0)
      EXPECT_THAT(prepare(drawn)->entropies(), Pointwise(DoubleNear(1e-6), expected->entropies()));
  }
}

// Tiny tiles and blocks make small states take the paths of large ones.
const std::vector<Variant> complete{
    {"wide", 64, {.threads = 2}},
    {"wideBlocked", 64, {.threads = 2, .tileBytes = 2048, .blockBytes = 1024}},
    {"mediumBlocked", 32, {.tileBytes = 4096, .blockBytes = 512}},
    {"narrowBlocked", 16, {.tileBytes = 256, .blockBytes = 64}},
    {"single", 64, {Precision::Single, 2, 2048, 1024}},
    {"singleNarrow", 16, {Precision::Single}},
    {"subspace", 0, {.threads = 2}, SimulatorChoice::Subspace},
    {"reference", 0, {}, SimulatorChoice::Reference},
    {"mps", 0, {.threads = 2, .mps = {.truncation = 0}}, SimulatorChoice::Mps},
    {"auto", 0, {}, SimulatorChoice::Auto}};
const Variant lightcone{"lightcone", 0, {}, SimulatorChoice::Lightcone};
const Variant analytic{"analytic", 0, {.threads = 2}, SimulatorChoice::Analytic};

auto completeAnd(std::vector<Variant> others) {
  others.insert(others.end(), complete.begin(), complete.end());
  return testing::ValuesIn(others);
}

const testing::PrintToStringParamName byName;
INSTANTIATE_TEST_SUITE_P(Simulators, WholeState, completeAnd({}), byName);
INSTANTIATE_TEST_SUITE_P(Simulators, Conformance, completeAnd({lightcone}), byName);
INSTANTIATE_TEST_SUITE_P(Simulators, DepthOne, completeAnd({lightcone, analytic}), byName);
INSTANTIATE_TEST_SUITE_P(Simulators, Scattered,
                         testing::Values(complete.rbegin()[1], complete.back(), lightcone), byName);

} // namespace
} // namespace qopt::test
