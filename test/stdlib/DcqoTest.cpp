#include "test/Support.h"

// The figures are from dense matrices, and from an independent simulation of the method.

namespace qopt::test {
namespace {

using testing::DoubleNear;
using testing::HasSubstr;
using testing::Pointwise;

const std::string imports =
    "import std.classical\nimport std.dcqo\nimport std.qaoa\nimport std.random\n";

std::vector<double> historyOf(const Result &result, const std::string &name) {
  std::vector<double> values;
  for (const History &history : result.histories)
    for (const Datum &value : history.values())
      if (history.name == name)
        values.push_back(std::get<double>(value.value));
  return values;
}

TEST(Dcqo, TheTestVector) {
  const std::string source = imports + R"(
    let H = 0.5 * Z[0] - Z[1] + 0.25 * Z[2] + Z[0] * Z[1] - 0.5 * Z[1] * Z[2] + 0.75 * Z[0] * Z[1] * Z[2]
    fn figures(bias: real[]) {
      let driver = -sum(X[i] + bias[i] * Z[i] for i in 0..3)
      let first = gauge_potential(driver, H)
      let angles = 2 * (pi^2 / 8) * first.operator.coefficients
      concat(concat(concat(first.alpha, gauge_potential(driver, H, order = 2).alpha), angles[[0, 1, 2, 3, 5, 7]]),
             append(spins(drive(H, bias)), expect(drive(H, bias), H)))
    }
    let bias = [-0.5, 0.25, 1]
    report plain = figures(zeros(3))
    report biased = figures(bias)
    report variants = [expect(drive(H, bias, cutoff = 0.2), H), expect(drive(H, bias, steps = 3), H)]
  )";
  for (const SimulatorChoice simulator : {SimulatorChoice::Auto, SimulatorChoice::Mps}) {
    const Result result = run(source, {.simulator = simulator});
    EXPECT_THAT(realsOf(result, "plain"),
                Pointwise(DoubleNear(1e-9),
                          {-0.0920863309, -0.3433211269, 0.0168230986, 0.2272139143, -0.4544278285,
                           0.1136069571, 0.4544278285, -0.2272139143, 0.3408208714, -0.4635141666,
                           0.3705122188, 0.2659995854, -1.6818037012}));
    EXPECT_THAT(realsOf(result, "biased"),
                Pointwise(DoubleNear(1e-9),
                          {-0.0823439967, -0.2710855580, 0.0111119131, 0.2031756681, -0.4063513362,
                           0.1015878341, 0.4063513362, -0.2031756681, 0.3047635022, -0.8122536031,
                           0.7375333481, 0.8762627917, -2.8662183241}));
    EXPECT_THAT(realsOf(result, "variants"),
                Pointwise(DoubleNear(1e-9), {-2.9135614577, -2.4730177871}));
  }
}

TEST(Dcqo, TheFullModeAndHigherOrdersAreTheirSpelledOutCircuits) {
  run(imports + R"(
    let H = three_body_chain(5, 1).hamiltonian
    let bias = [0.3, -1, 0, 0.5, 2]
    circuit spelled(order: int, steps: int, time: real) {
      let driver = -sum(X[i] + bias[i] * Z[i] for i in 0..5)
      start ry([atan2(1, b) for b in bias])
      for k in 1..=steps {
        let inner = sin(pi * k / (2 * steps))^2
        let lam = sin(pi / 2 * inner)^2
        evolve gauge_potential(driver, H, lam, order).operator by pi^2 / 4 * sin(pi * k / steps) * sin(pi * inner) / steps with steps = 1
        evolve H by time / steps * lam
        for i in 0..5 { rx(-2 * time / steps * (1 - lam), i); rz(-2 * time / steps * (1 - lam) * bias[i], i) }
      }
    }
    for (order, steps, time) in [(1, 3, 0.7), (2, 2, 0.0), (3, 4, 1.5)] {
      let derived = probabilities(drive(H, bias, 0, order, steps, time))
      assert max(abs(derived - probabilities(spelled(order, steps, time)))) < 1e-10
    }
  )");
}

TEST(Dcqo, AHighOrderInManyStepsFollowsTheGroundState) {
  run(imports + R"(
    let H = 0.7 * Z[0] - 0.4 * Z[1] + Z[0] * Z[1]
    assert expect(drive(H, [0.2, 0], order = 6, steps = 400), H) < -2.1 + 1e-3
  )");
}

const std::string scored = imports + R"(
  fn ratios(P: model, shots: int, cutoff: real, rule: string) {
    let H = P.hamiltonian
    let optimum = energies(exact(H), H)[0]
    fn watch(prepared: state, found: samples) {
      track AR = approximation_ratio(found, H, optimum)
      track entropy = entropy(prepared)
    }
    let found = bf_dcqo(H, shots, 0.01, cutoff, rule = rule, watch = watch)
  }
)";

TEST(Dcqo, ChainsOf433SpinsFollowTheReferenceCurve) {
  // From one instance to the next, the ratio varies by about 0.015 and the entropy by 0.03.
  constexpr int instances = 4;
  std::vector<double> ratios(11);
  std::vector<double> entropies(11);
  for (int seed = 1; seed <= instances; ++seed) {
    const Result result = run(scored + "ratios(three_body_chain(433, " + std::to_string(seed) +
                              R"(), 10000, 0.1, "unsigned"))");
    for (size_t round = 0; const double ratio : historyOf(result, "AR"))
      ratios.at(round++) += ratio / instances;
    for (size_t round = 0; const double entropy : historyOf(result, "entropy"))
      entropies.at(round++) += entropy / instances;
    EXPECT_EQ(result.statistics.circuitsCompiled, 1U);
    EXPECT_LT(result.statistics.usage.mps.value().discardedWeight, 1e-10);
  }
  EXPECT_THAT(ratios, Pointwise(DoubleNear(0.03), {0.474, 0.612, 0.687, 0.726, 0.748, 0.763, 0.773,
                                                   0.779, 0.782, 0.785, 0.932}));
  EXPECT_GE(ratios.back(), 0.92);
  EXPECT_NEAR(entropies[0], 0.61, 0.04);
  EXPECT_NEAR(entropies[9], 0.22, 0.04);
  EXPECT_LT(entropies[10], 0.01);
}

TEST(Dcqo, TheControlAndTheAntibiasFallBehind) {
  const auto ratios = [](const std::string &rest) {
    return historyOf(run(scored + "ratios(three_body_chain(156, 2), 1000, " + rest + ")"), "AR");
  };
  const std::vector<double> control = ratios(R"(4, "unsigned")");
  EXPECT_NEAR(control[0], 0, 0.02);
  EXPECT_NEAR(control[9], 0.30, 0.08);
  for (const char *rest : {R"(0, "unsigned-anti")", R"(0, "signed-anti")"})
    EXPECT_LT(ratios(rest)[1], 0.4);
  EXPECT_GT(ratios(R"(0, "signed")")[1], 0.65);
}

TEST(Dcqo, ScalesACostThatIsFarFromOne) {
  run(imports + R"(
    let H = three_body_chain(10, 1).hamiltonian
    assert dcqo_scale(H) == 1
    for factor in [1e-6, 1e6] {
      assert abs(expect(drive(factor * H / dcqo_scale(factor * H), zeros(10)), H) / expect(drive(H, zeros(10)), H) - 1) < 0.1
      assert min(energies(bf_dcqo(factor * H, 200, cutoff = 0.1), H)) == energies(exact(H), H)[0]
    }
  )");
}

TEST(Dcqo, RefusesAnOrderThatExpandsTooFar) {
  EXPECT_THAT(
      errorOf(imports + "solve sherrington_kirkpatrick(100) with dcqo(order = 3)"),
      testing::AllOf(HasSubstr("test.qopt:5:"), HasSubstr("limit of"), HasSubstr("use order = 1")));
}

TEST(Dcqo, TheExamplesRun) {
  for (const char *family : {"chain", "sat", "dense"}) {
    const Result result =
        run(projectFile("examples/papers/bf_dcqo.qopt"),
            {.inputs = {{"family", {family}}, {"n", {int64_t{10}}}, {"shots", {int64_t{500}}}}});
    EXPECT_NEAR(result.solution->objective, realOf(result, "optimum"), 1e-9);
    EXPECT_GT(historyOf(result, "AR").back(), 0.9);
  }
}

using PublishedDcqo = WithData;

TEST_F(PublishedDcqo, BiasFieldRunsAsItIs) {
  const Result result = run(projectFile("examples/bias_field.qopt"),
                            {.inputs = {{"P", {dataPath("layers/chain100.json")}}}});
  const std::vector<double> energies = historyOf(result, "mean_energy");
  ASSERT_EQ(energies.size(), 11U);
  EXPECT_NEAR(energies.front() / energies.back(), 0.5 / 0.97, 0.06);
}

TEST_F(PublishedDcqo, ReachesTheOptimumOfAHeavyHexCost) {
  const Result result =
      run(imports + "input P: model\nsolve P with bf_dcqo()",
          {.inputs = {{"P", {dataPath("formats/hubo_json/hubo1_marrakesh.json")}}}});
  EXPECT_EQ(result.solution->objective, -234);
  EXPECT_LT(result.statistics.usage.network.value().discardedWeight, MpsQuality::mostTrusted);
}

} // namespace
} // namespace qopt::test
