#include "simulators/Registry.h"
#include "test/Support.h"
#include "test/simulators/RandomCircuit.h"

// The simulators `belief` and `network`, against the state vector.

namespace qopt::test {
namespace {

using testing::DoubleNear;
using testing::HasSubstr;
using testing::Pointwise;

class Bethe : public testing::TestWithParam<SimulatorChoice> {
protected:
  /// Each term has `size` qubits, of which it shares one with the earlier terms, so no cycle forms.
  static HamiltonianPtr onTree(RandomCircuit &drawn, uint32_t size, std::string_view letters) {
    RandomStream shape(drawn.circuit.qubits, size);
    TermSum sum;
    const auto factorOn = [&](uint32_t qubit) {
      const char letter = letters[drawn.random.below(letters.size())];
      return pauliFactor(static_cast<Pauli>(std::string_view("IXZY").find(letter)), qubit);
    };
    for (uint32_t next = 1; next + size - 1 <= drawn.circuit.qubits;) {
      PauliString string{factorOn(next - 1 - shape.below(std::min(next, 3U)))};
      while (string.size() < size)
        string.push_back(factorOn(next++));
      sum.add({string, drawn.random.normal()});
    }
    return std::make_shared<Hamiltonian>(sum, drawn.circuit.qubits);
  }

  std::unique_ptr<SimulatedState> prepare(const RandomCircuit &drawn) {
    simulator = makeSimulator(GetParam(), compiler, memory, settings);
    return simulator->plan(drawn.circuit)->bind(drawn.arguments);
  }

  void expectExact(RandomCircuit &drawn, const HamiltonianPtr &cost) {
    const auto expected = exact->plan(drawn.circuit)->bind(drawn.arguments);
    const auto state = prepare(drawn);
    for (const HamiltonianPtr &observable : {cost, drawn.hamiltonian("XYZ", {1, 2, 3, 4}, 10)}) {
      EXPECT_THAT(state->means(*observable->strings),
                  Pointwise(DoubleNear(tolerance), expected->means(*observable->strings)));
      EXPECT_THAT(state->gradient(observable).value(),
                  Pointwise(DoubleNear(1000 * tolerance), expected->gradient(observable).value()));
    }
  }

  const bool isBelief = GetParam() == SimulatorChoice::Belief;
  /// A network is cut by the squares of its Schmidt values, which halves the digits of the
  /// smallest.
  const double tolerance = isBelief ? 1e-12 : 1e-7;
  SimulatorSettings settings{.threads = 2};
  Memory memory{size_t{1} << 30};
  JitCompiler compiler{{}};
  std::shared_ptr<Simulator> exact =
      makeSimulator(SimulatorChoice::StateVector, compiler, memory, {});
  std::shared_ptr<Simulator> simulator;
};

TEST_P(Bethe, IsExactOnTreesWithAnyStartMixerAndDegree) {
  for (uint32_t trial = 0; trial < 18; ++trial) {
    SCOPED_TRACE(trial);
    RandomCircuit drawn(trial, 1 + trial * 3 / 4, static_cast<StartKind>(trial % 2));
    const HamiltonianPtr cost = onTree(drawn, 2 + trial % 3, "Z");
    drawn.evolve(drawn.hamiltonian("XYZ", {1}, 30), 0.6);
    for (uint32_t layer = 0; layer < trial % 5; ++layer) {
      drawn.evolve(cost, drawn.random.normal());
      drawn.evolve(drawn.hamiltonian("Z", {1}, 9), 0.3);
      drawn.evolve(drawn.hamiltonian(layer == 1 ? "X" : "XYZ", {1}, 20), -0.4);
    }
    expectExact(drawn, cost);
  }
  EXPECT_LE(settings.usage->errorEstimate.value(), isBelief ? 0 : 1e-7);
}

TEST_P(Bethe, IsExactUntilALightConeClosesACycle) {
  for (const uint32_t layers : {3, 4}) {
    RandomCircuit drawn(layers, 8, StartKind::Plus);
    TermSum ring;
    for (uint32_t qubit = 0; qubit < 8; ++qubit)
      ring.add({{pauliFactor(Pauli::Z, qubit % 7), pauliFactor(Pauli::Z, std::min(qubit + 1, 7U))},
                1 + drawn.random.uniform()});
    const auto cost = std::make_shared<const Hamiltonian>(ring, 0);
    for (uint32_t layer = 0; layer < layers; ++layer) {
      drawn.evolve(cost, 0.3);
      drawn.evolve(drawn.mixer(), -0.4);
    }
    settings.regionQubits = 0;
    const double error = std::abs(prepare(drawn)->expect(cost) -
                                  exact->plan(drawn.circuit)->bind(drawn.arguments)->expect(cost));
    EXPECT_EQ(error > 1e-6, layers == 4);
    EXPECT_EQ(settings.usage->errorEstimate > 1e-6, layers == 4);
  }
}

TEST_P(Bethe, TheGradientIsThatOfTheCorrectedAndTruncatedValue) {
  RandomCircuit drawn(4, 18, StartKind::Plus);
  const HamiltonianPtr cost = drawn.hamiltonian("Z", {1, 2, 2, 2, 2, 3}, 30);
  for (const double progress : {0.2, 0.5, 0.8}) {
    drawn.evolve(cost, 0.4 * progress);
    drawn.evolve(drawn.mixer(), 0.6 * (progress - 1));
  }
  settings.mps.maxBond = 3;
  settings.regionQubits = 9;
  const std::vector<double> gradient = prepare(drawn)->gradient(cost).value();
  constexpr double step = 1e-6;
  for (size_t index = 0; index < gradient.size(); ++index) {
    drawn.arguments.scalars[index] += step;
    const double above = prepare(drawn)->expect(cost);
    drawn.arguments.scalars[index] -= 2 * step;
    EXPECT_NEAR(gradient[index], (above - prepare(drawn)->expect(cost)) / (2 * step), 1e-5);
    drawn.arguments.scalars[index] += step;
  }
  EXPECT_GT(settings.usage->errorEstimate, 1e-4);
}

TEST_P(Bethe, TheGradientHoldsWhereAnglesAreZero) {
  RandomCircuit drawn(2, 9, StartKind::Plus);
  const HamiltonianPtr cost = onTree(drawn, 2, "Z");
  for (const auto &[gamma, beta] : {std::pair{0.0, 0.3}, {0.4, 0.0}, {0.0, -0.3}}) {
    drawn.evolve(cost, gamma);
    drawn.evolve(drawn.mixer(), beta);
  }
  EXPECT_THAT(prepare(drawn)->gradient(cost).value(),
              Pointwise(DoubleNear(isBelief ? 1e-12 : 5e-3),
                        exact->plan(drawn.circuit)->bind(drawn.arguments)->gradient(cost).value()));
}

INSTANTIATE_TEST_SUITE_P(Simulators, Bethe,
                         testing::Values(SimulatorChoice::Belief, SimulatorChoice::Network),
                         [](const auto &info) { return info.index == 0 ? "belief" : "network"; });

class Network : public Bethe {};

TEST_P(Network, TakesAnyRotationsOnATreeAndSamplesThemExactly) {
  constexpr size_t shots = 30'000;
  for (const uint32_t size : {2, 3}) {
    RandomCircuit drawn(size, 7, StartKind::Bits);
    drawn.evolve(drawn.hamiltonian("XYZ", {1}, 20), 0.7);
    for (int layer = 0; layer < 3; ++layer)
      drawn.evolve(onTree(drawn, size, "XYZ"), 0.5, 2);
    drawn.circuit.steps.emplace_back(GateStep{Gate::Cx, {1, 0}});
    drawn.circuit.steps.emplace_back(GateStep{Gate::Swap, {0, 1}});
    expectExact(drawn, drawn.hamiltonian("Z", {1, 2}, 9));

    const Samples samples = prepare(drawn)->sample(shots, drawn.random);
    std::vector<double> counts(128);
    for (size_t shot = 0; shot < shots; ++shot)
      ++counts.at(samples.row(shot)[0]);
    const std::vector<double> probabilities =
        exact->plan(drawn.circuit)->bind(drawn.arguments)->probabilities();
    for (size_t bits = 0; bits < counts.size(); ++bits)
      EXPECT_NEAR(counts[bits], shots * probabilities[bits],
                  5 * std::sqrt(shots * probabilities[bits]) + 1);
  }
}

INSTANTIATE_TEST_SUITE_P(Simulators, Network, testing::Values(SimulatorChoice::Network),
                         [](const auto &) { return "network"; });

const std::string imports =
    "import std.dcqo\nimport std.problems\nimport std.qaoa\nimport std.random\n";

TEST(NetworkPrograms, TermsAlongPathsAddNoTriangles) {
  const std::string source = imports + R"(
    let H = chain_max_3sat(14, 1).hamiltonian
    report energy = expect(drive(H, zeros(14)), H)
  )";
  const Result result = run(source, {.simulator = SimulatorChoice::Network});
  EXPECT_NEAR(realOf(result, "energy"), realOf(run(source), "energy"), 1e-6);
  EXPECT_LT(result.statistics.usage.errorEstimate.value(), 1e-6);
}

TEST(NetworkPrograms, SamplesAmongShortCyclesKeepTheEnergyAndIgnoreTheThreads) {
  const std::string source = imports + R"(
    let H = ising(regular_graph(80, 3, 2)).hamiltonian
    let angles = transferred_angles(H, 3)
    let prepared = layers(H, angles.gamma, angles.beta)
    report ratio = mean(energies(sample(prepared, 300), H)) / expect(prepared, H)
  )";
  const Result result = run(source, {.threads = 1, .simulator = SimulatorChoice::Network});
  EXPECT_NEAR(realOf(result, "ratio"), 1, 0.04);
  EXPECT_GT(result.statistics.usage.errorEstimate.value(), 0);
  EXPECT_EQ(realOf(run(source, {.threads = 3, .simulator = SimulatorChoice::Network}), "ratio"),
            realOf(result, "ratio"));
}

TEST(ErrorEstimates, CoverTruncationNoiseAndSeparateParts) {
  const auto chains = [](const std::string &count) {
    return imports + "let H = sum((1 + i % 7 / 5) * Z[i] * Z[i + 1] for i in 0..14 * " + count +
           R"( if i % 14 != 13) + 0.4 * sum(Z[i] for i in 0..14 * )" + count + R"()
      report energy = expect(layers(H, [0.2, 0.3, 0.4, 0.5], [-0.5, -0.4, -0.3, -0.1]), H))";
  };
  const Result exact = run(chains("1"));
  EXPECT_FALSE(exact.statistics.usage.errorEstimate);
  for (const SimulatorChoice simulator : {SimulatorChoice::Mps, SimulatorChoice::Network}) {
    const Result cut = run(chains("1"), {.simulator = simulator, .mps = {.maxBond = 3}});
    const double error = std::abs(realOf(cut, "energy") - realOf(exact, "energy"));
    EXPECT_LT(error, 5 * cut.statistics.usage.errorEstimate.value());
    EXPECT_GT(error, cut.statistics.usage.errorEstimate.value() / 30);
  }

  std::vector<double> energies;
  double estimate = 0;
  for (uint64_t seed = 0; seed < 12; ++seed) {
    const Result noisy =
        run(chains("1"), {.seed = seed, .noise = NoiseSettings{.trajectories = 50}});
    energies.push_back(realOf(noisy, "energy"));
    estimate += noisy.statistics.usage.errorEstimate.value() / 12;
  }
  const auto [lowest, highest] = std::ranges::minmax(energies);
  // Twelve normal values span about 3.3 standard deviations.
  EXPECT_NEAR((highest - lowest) / estimate, 3.3, 1.8);

  const auto copies = [](const std::string &count) {
    return run(imports + "let one = ising(regular_graph(60, 3, 1)).hamiltonian\n" +
               "let H = sum(Z[t.qubits[0] + 60 * c] * Z[t.qubits[1] + 60 * c] for t in one.terms "
               "for c in 0.." +
               count + ")\nlet angles = transferred_angles(H, 4)\n" +
               "let energy = expect(layers(H, angles.gamma, angles.beta), H)")
        .statistics.usage.errorEstimate.value();
  };
  EXPECT_NEAR(copies("2") / copies("1"), 2, 1e-6);
}

TEST(ErrorEstimates, ALargeOneGetsAWarning) {
  std::string said;
  run(imports + R"(
    let H = sum(Z[u] * Z[v] for u in 0..30 for v in u + 1..30)
    let energy = expect(layers(H, [0.07, 0.12], [-0.5, -0.25]), H)
  )",
      {.simulator = SimulatorChoice::Belief,
       .warn = [&](const Diagnostic &warning) { said += warning.message; }});
  EXPECT_THAT(said, HasSubstr("too much to trust"));
}

TEST(BetheRefusals, SayWhatWouldWork) {
  using enum SimulatorChoice;
  const std::string cost = imports + "let H = sherrington_kirkpatrick(20).hamiltonian\n";
  const auto refusal = [&](SimulatorChoice simulator, const std::string &value) {
    return errorOf(cost + "let v = " + value, {.memoryLimit = 1 << 30, .simulator = simulator});
  };
  EXPECT_THAT(refusal(Belief, "spins(drive(H, zeros(20)))"), HasSubstr("--simulator network"));
  EXPECT_THAT(refusal(Belief, "spins(layers(H, ones(13), ones(13)))"), HasSubstr("of memory"));
  EXPECT_THAT(refusal(Belief, "spins(layers(H, ones(40), ones(40)))"), HasSubstr("at most 14"));
  EXPECT_THAT(refusal(Belief, "sample(layers(H, [1], [1]), 1)"), HasSubstr("gives only"));
  EXPECT_THAT(refusal(Belief, "spins(xy_layers(H, 3, [1], [1]))"), HasSubstr("Dicke"));
  EXPECT_THAT(refusal(Network, "spins(layers(H, [1], [1]))"), HasSubstr("16 neighbours"));
  EXPECT_THAT(refusal(Network, "entropy(layers(Z[0] * Z[1], [1], [1]))"),
              HasSubstr("and 'sample'"));
}

} // namespace
} // namespace qopt::test
