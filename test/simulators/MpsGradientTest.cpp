#include "test/Support.h"
#include "test/simulators/AwkwardAngles.h"

namespace qopt::test {
namespace {

using testing::DoubleNear;
using testing::Pointwise;

class MpsGradient : public testing::Test {
protected:
  std::optional<std::vector<double>> onMps(const RandomCircuit &drawn, const Observable &observable,
                                           MpsSettings settings) {
    return makeMpsSimulator(memory, {.mps = settings})
        ->plan(drawn.circuit)
        ->bind(drawn.arguments)
        ->gradient(observable);
  }

  std::unique_ptr<SimulatedState> exact(const RandomCircuit &drawn) {
    return stateVector->plan(drawn.circuit)->bind(drawn.arguments);
  }

  Memory memory{size_t{1} << 30};
  JitCompiler compiler{{}};
  std::unique_ptr<Simulator> stateVector = makeStateVectorSimulator(compiler, memory, {});
};

TEST_F(MpsGradient, IsThatOfTheStateVectorAtAndNearQuarterTurns) {
  for (uint64_t seed = 0; seed < trialCount(64); ++seed) {
    SCOPED_TRACE(seed);
    RandomCircuit drawn = awkwardCircuit(seed, 1 + seed % 8, std::numbers::pi / 2);
    for (CircuitStep &step : drawn.circuit.steps)
      if (auto *evolve = std::get_if<EvolveStep>(&step); evolve && drawn.random.below(5) == 0)
        evolve->prune = drawn.scalar(drawn.random.uniform());
    const HamiltonianPtr cost = drawn.hamiltonian("Z", {1, 2, 3}, 8, true);
    BasisWeights listed{std::vector<double>(size_t{1} << drawn.circuit.qubits)};
    std::ranges::generate(listed.weights, [&] { return drawn.random.normal(); });
    LevelWeights levels{cost};
    for (const Level &level : exact(drawn)->distribution(cost)) {
      levels.energies.push_back(level.energy);
      levels.weights.push_back(drawn.random.normal());
    }
    for (const Observable &observable :
         std::vector<Observable>{cost, drawn.hamiltonian("XYZ", {1, 2, 3}, 10), listed, levels}) {
      SCOPED_TRACE(observable.index());
      const std::vector<double> wanted = exact(drawn)->gradient(observable).value();
      EXPECT_THAT(onMps(drawn, observable, {}).value(), Pointwise(DoubleNear(2e-5), wanted));
      EXPECT_THAT(onMps(drawn, observable, {.truncation = 1e-8}).value(),
                  Pointwise(DoubleNear(1e-2), wanted));
    }
  }
}

TEST_F(MpsGradient, SeesPastTheLargestBondAtAngleZero) {
  RandomCircuit drawn(4, 10, StartKind::Plus);
  const HamiltonianPtr cost = drawn.hamiltonian("Z", {1, 2, 2, 3}, 25);
  for (const double beta : {-0.4, 0.3}) {
    drawn.evolve(cost, 0);
    drawn.evolve(drawn.mixer(), beta);
  }
  const std::vector<double> wanted = exact(drawn)->gradient(cost).value();
  ASSERT_GT(std::abs(wanted[2]), 1);
  EXPECT_THAT(onMps(drawn, cost, {.maxBond = 1}).value(), Pointwise(DoubleNear(1e-6), wanted));
  EXPECT_THAT(onMps(drawn, cost, {.truncation = 1e-3}).value(),
              Pointwise(DoubleNear(0.05), wanted));
}

TEST_F(MpsGradient, LeavesAStateThatWasCutHardToDifferences) {
  RandomCircuit drawn(4, 10, StartKind::Plus);
  const HamiltonianPtr cost = drawn.hamiltonian("Z", {2}, 25);
  drawn.evolve(cost, 0.4);
  drawn.evolve(drawn.mixer(), -0.4);
  EXPECT_FALSE(onMps(drawn, cost, {.maxBond = 2}));
}

// At gamma = 0, each term c Z Z adds 2 c^2 sin(4 beta) to the slope by gamma.
TEST(MpsSlope, OfAWideChainAtAngleZeroHasItsClosedForm) {
  for (const double weight : {0.001, 0.1, 300.0}) {
    for (const double truncation : {1e-14, 1e-6}) {
      SCOPED_TRACE(std::to_string(weight) + " " + std::to_string(truncation));
      RunSettings settings{.simulator = SimulatorChoice::Mps};
      settings.mps.truncation = truncation;
      const Result result = run("import std.qaoa\nlet c = " + std::to_string(weight) + R"(
        let H = c * sum(Z[i] * Z[i + 1] for i in 0..39)
        report adjoint = gradient(fn(g) => expect(layers(H, g, [0.7, -0.4]), H), [0.0, 0.0])[1]
        report differences = gradient(fn(g) => expect(layers(g[0] * H, [1], [-0.4]), H), [0.0])[0]
      )",
                                settings);
      const double wanted = 39 * 2 * weight * weight * std::sin(-1.6);
      EXPECT_NEAR(realOf(result, "adjoint") / wanted, 1, 1e-6);
      if (truncation == 1e-14 || weight > 0.01)
        EXPECT_NEAR(realOf(result, "differences") / wanted, 1, truncation == 1e-14 ? 1e-5 : 1e-2);
    }
  }
}

TEST(MpsSlope, UnderNoiseIsThatOfTheStateVector) {
  const auto slopeOn = [](SimulatorChoice simulator) {
    RunSettings settings{.simulator = simulator};
    settings.noise.emplace().trajectories = 50;
    settings.synthesis.effort = 0.001;
    return realOf(run(R"(import std.qaoa
      let H = 0.02 * (Z[0] * Z[1] - 2 * Z[1] * Z[2] + 0.5 * Z[2] * Z[3])
      report slope = gradient(fn(g) => expect(layers(H, g, [-0.4]), H), [0.0])[0])",
                      settings),
                  "slope");
  };
  EXPECT_NEAR(slopeOn(SimulatorChoice::Mps) / slopeOn(SimulatorChoice::StateVector), 1, 1e-3);
}

} // namespace
} // namespace qopt::test
