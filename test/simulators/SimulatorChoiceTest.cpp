#include "test/Support.h"

namespace qopt::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

const std::string imports =
    "import std.dcqo\nimport std.problems\nimport std.qaoa\nimport std.random\n";
const std::string ring = R"(
  fn ring(n: int) => sum(Z[i] * Z[(i + 1) % n] for i in 0..n)
)";

TEST(Auto, TakesTheCheapestExactSimulator) {
  const auto used = [](const std::string &measurement) {
    return run(imports + ring + "let found = " + measurement).statistics.usage.simulators;
  };
  EXPECT_THAT(used("spins(layers(ring(8), [1, 2], [1, 2]))"), ElementsAre("statevector"));
  EXPECT_THAT(used("spins(layers(sherrington_kirkpatrick(300).hamiltonian, [1], [1]))"),
              ElementsAre("analytic"));
  EXPECT_THAT(used("spins(layers(ring(500), [1, 2], [1, 2]))"), ElementsAre("lightcone"));
  EXPECT_THAT(used("spins(layers(sum(Z[i] * Z[(i - 1) // 3] for i in 1..500), ones(4), ones(4)))"),
              ElementsAre("belief"));
  EXPECT_THAT(used("sample(layers(ring(500), [1], [1]), 5)"), ElementsAre("mps"));
  EXPECT_THAT(used("sample(layers(sum(Z[i] * Z[i + 200] for i in 0..200), [1], [1]), 5)"),
              ElementsAre("statevector"));
}

TEST(Auto, TriesATruncatingSimulatorFirstAndDropsItIfItLoses) {
  const auto usage = [](const std::string &step) {
    return run(imports + R"(
      let H = sum((1 + i % 3 / 4) * Z[i] * Z[i + 1] + 0.3 * Z[i] for i in 0..25) + 0.7 * Z[0] * Z[2]
      let steps = )" +
               step + R"( * ones(12)
      let energy = expect(layers(H, steps, -steps), H))")
        .statistics.usage;
  };
  EXPECT_THAT(usage("0.05").simulators, ElementsAre("mps"));
  EXPECT_LT(usage("0.05").errorEstimate, 1e-6);
  const Usage entangled = usage("0.6");
  EXPECT_THAT(entangled.simulators, ElementsAre("statevector"));
  EXPECT_FALSE(entangled.errorEstimate || entangled.mps);
}

TEST(Auto, ApproximatesWhereNothingIsExactInTime) {
  const auto usage = [](const std::string &value) {
    return run(imports + "let H = ising(regular_graph(100, 3, 1)).hamiltonian\nlet v = " + value,
               {.memoryLimit = size_t{3} << 30})
        .statistics.usage;
  };
  const Usage trained = usage("qaoa_angles(H, 3)");
  EXPECT_THAT(trained.simulators, ElementsAre("belief"));
  EXPECT_GT(trained.errorEstimate, 0);
  EXPECT_THAT(usage("sample(layers(H, [0.2, 0.4], [-0.5, -0.3]), 5)").simulators,
              ElementsAre("network"));
  EXPECT_THAT(usage("sample(drive(H, zeros(100)), 5)").simulators, ElementsAre("network"));
}

TEST(Auto, AFirstCallWithZeroAnglesDoesNotMisleadIt) {
  const Result result = run(imports + R"(
    let H = sherrington_kirkpatrick(24).hamiltonian
    for gamma in [0, 0.1] { report mean = expect(layers(H, gamma * ones(8), -0.3 * ones(8)), H) }
  )");
  EXPECT_THAT(result.statistics.usage.simulators, ElementsAre("statevector"));
}

TEST(Simulators, TuneReachesTheKnownOptimaOfARing) {
  // Farhi et al.: p layers cut (2p + 1) / (2p + 2) of a ring's edges.
  using enum SimulatorChoice;
  for (const auto &[simulator, p, size] :
       {std::tuple{Analytic, 1, 2000}, {Lightcone, 2, 200}, {Auto, 3, 100}, {Mps, 1, 12}}) {
    const std::string n = std::to_string(size);
    const Result result = run(imports + ring + "report mean = qaoa_angles(ring(" + n + "), " +
                                  std::to_string(p) + ", lbfgs()).value / " + n,
                              {.simulator = simulator});
    EXPECT_NEAR(realOf(result, "mean"), -p / (p + 1.0), 1e-6);
  }
}

TEST(Lightcone, SimulatesEachDistinctConeOnce) {
  const auto simulations = [](const std::string &cost) {
    return run(imports + ring + "let H = " + cost +
                   "\nlet e = expect(layers(H, [1, 2], [3, 4]), H)",
               {.simulator = SimulatorChoice::Lightcone})
        .statistics.usage.simulations;
  };
  EXPECT_EQ(simulations("ring(300)"), 1U);
  // A large random regular graph has few short cycles.
  EXPECT_LT(simulations("ising(regular_graph(2000, 3, 1)).hamiltonian"), 25U);
}

TEST(Mps, FindsTheChainBehindShuffledNumbers) {
  const Result result = run(imports + R"(
    let order = shuffled(0..60)
    let H = sum((1 + i / 60) * Z[order[i]] * Z[order[i + 1]] for i in 0..59)
    let plain = sum((1 + i / 60) * Z[i] * Z[i + 1] for i in 0..59)
    report gap = expect(layers(H, [0.3, 0.2], [-0.4, -0.1]), H) - expect(layers(plain, [0.3, 0.2], [-0.4, -0.1]), plain)
  )",
                            {.simulator = SimulatorChoice::Mps});
  EXPECT_NEAR(realOf(result, "gap"), 0, 1e-9);
  EXPECT_EQ(result.statistics.usage.mps.value().bondDimension, 4U);
}

TEST(Mps, StatesWhatItDiscardsAndWarns) {
  // A Bell pair with the weights 0.8 and 0.2.
  const std::string source = R"(
    circuit pair() { start ry([2 * acos(sqrt(0.8)), 0]); cx(0, 1) }
    report entropy = entropy(pair())
  )";
  std::string said;
  RunSettings settings{.simulator = SimulatorChoice::Mps,
                       .warn = [&](const Diagnostic &warning) { said += warning.message; }};
  EXPECT_NEAR(realOf(run(source, settings), "entropy"), 0.7219280949, 1e-9);
  EXPECT_EQ(said, "");
  for (const MpsSettings &limits : {MpsSettings{.maxBond = 1}, MpsSettings{.truncation = 0.25}}) {
    settings.mps = limits;
    const MpsQuality quality = run(source, settings).statistics.usage.mps.value();
    EXPECT_EQ(quality.bondDimension, 1U);
    EXPECT_NEAR(quality.discardedWeight, 0.2, 1e-12);
    EXPECT_THAT(std::exchange(said, ""), HasSubstr("discarded 20%"));
  }
}

TEST(Mps, SamplesDoNotDependOnTheThreads) {
  const std::string source =
      imports + "report found = sample(drive(three_body_chain(70).hamiltonian, zeros(70)), 300)";
  EXPECT_EQ(reportOf(run(source, {.threads = 1}), "found"),
            reportOf(run(source, {.threads = 3}), "found"));
}

TEST(Simulators, RefuseWithWhatWouldWork) {
  using enum SimulatorChoice;
  const std::string dense =
      imports +
      "let H = sherrington_kirkpatrick(50).hamiltonian\nlet s = layers(H, [1, 1], [1, 1])\n";
  EXPECT_THAT(errorOf(dense + "let z = spins(s)",
                      {.memoryLimit = 50 << 20, .simulator = Mps, .mps = {.maxBond = 4096}}),
              HasSubstr("--max-bond 64 would fit"));
  EXPECT_THAT(errorOf(dense + "let z = sample(s, 1)", {.mps = {.maxBond = 8}}),
              HasSubstr("the state of 50 qubits needs 16 PiB"));
  EXPECT_THAT(errorOf(dense + "let z = spins(s)", {.simulator = Analytic}),
              HasSubstr("not one QAOA layer"));
  EXPECT_THAT(errorOf(dense + "let z = spins(s)", {.simulator = Lightcone}),
              HasSubstr("more than 32 qubits"));
  EXPECT_THAT(errorOf(dense + "let z = sample(s, 1)", {.simulator = Lightcone}),
              HasSubstr("--simulator auto"));
}

} // namespace
} // namespace qopt::test
