#include "test/Support.h"

namespace qopt::test {
namespace {

using testing::DoubleNear;
using testing::Pointwise;

const std::string imports =
    "import std.amplification\nimport std.classical\nimport std.labs\nimport std.problems\n"
    "import std.qaoa\nimport std.random\nimport std.scaling\nimport std.schedules\n";

TEST(Labs, TheTestVector) {
  const Result result = run(imports + R"(
    let H = labs(5).hamiltonian
    let costs = energies(all_states(5), H)
    assert costs[0..8] == [30.0, 6, 2, 10, 6, 6, 10, 10] and [z for z in 0..32 if costs[z] == 2] == [2, 8, 23, 29]
    assert [term.qubits for term in H.terms] == [[0, 2], [0, 4], [1, 3], [2, 4], [0, 1, 2, 3], [0, 1, 3, 4], [1, 2, 3, 4]]
    let prepared = layers(H, [0.1], [-0.25])
    let chances = [0.9, 0.8, 0.7]
    report values = [probabilities(prepared)[0], expect(prepared, H), merit_factor(prepared, H), optimum_chance(prepared, H),
      amplified(distribution(prepared, H), 3, 1)[0].probability, time_per_kept_shot(chances), time_per_kept_shot(chances, true)]
  )");
  EXPECT_THAT(realsOf(result, "values"),
              Pointwise(DoubleNear(1e-9), {0.0584863259, 12.3792129244, 1.9028522392, 0.1106111761,
                                           0.7235175571, 1.9841269841, 1.7328042328}));
}

TEST(Labs, FourierTrainingMatchesTheReference) {
  const Result result = run(imports + R"(
    let depths = train_labs(12, 4)
    report p_opt = [depth.value for depth in depths]
    let H = labs(12).hamiltonian
    let for_merit = train_labs(12, 4, "merit")[-1]
    let (a, b) = (layers(H, depths[-1].gamma, depths[-1].beta), layers(H, for_merit.gamma, for_merit.beta))
    assert abs(optimum_chance(a, H) - depths[-1].value) < 1e-12
    assert optimum_chance(a, H) > optimum_chance(b, H) and merit_factor(a, H) < merit_factor(b, H)
    let fixed = fixed_angles([10, 20], [{gamma: [0.1], beta: [-0.2], value: 0.0}, {gamma: [0.2], beta: [-0.4], value: 0.0}])
    report fixed = concat(fixed.gamma_times_n, fixed.beta)
  )");
  const std::vector<double> found = realsOf(result, "p_opt");
  EXPECT_THAT(std::span(found).first(3), Pointwise(DoubleNear(1e-5), {0.02462, 0.03759, 0.04880}));
  // The published optimum for four layers is 0.06220. The search may stop at a local one just
  // below.
  EXPECT_THAT(found[3], testing::AnyOf(DoubleNear(0.06029, 1e-5), DoubleNear(0.06220, 1e-5)));
  EXPECT_THAT(realsOf(result, "fixed"), Pointwise(DoubleNear(1e-12), {2.5, -0.3}));
}

TEST(Labs, TheClassicalSearchesFindTheKnownOptima) {
  run(imports + R"(
    let optima = [0, 1, 1, 2, 2, 7, 3, 8, 12, 13, 5, 10, 6, 19, 15, 24, 32, 25, 29, 26, 26, 39, 47, 36]
    for (n, optimum) in zip(1..=24, optima) {
      for found in [labs_branch_and_bound(n), labs_memetic(n, optimum)] {
        assert found.energy == optimum and found.work_to_best <= found.work
        assert decode(labs(n), found.bits).objective == optimum
      }
    }
    assert labs_memetic(40, 108).energy == 108
    assert 5000 <= labs_memetic(30, budget = 5000).work < 5000 + 45 * 30
  )");
}

TEST(Labs, MinimumFindingTakesTheReferenceNumberOfCalls) {
  const Result result = run(imports + R"(
    let (H, angles) = (labs(20).hamiltonian, labs_published_angles())
    let levels = distribution(layers(H, angles.gamma_times_n / 20, angles.beta), H)
    report p_opt = levels[0].probability
    let outcomes = [find_minimum(levels, 20, 1 / sqrt(levels[0].probability)) for trial in 0..300]
    assert all(each.energy == 26 for each in outcomes)
    report calls = mean([each.calls_to_best for each in outcomes])
    let cost = three_body_chain(10, seed = 4).hamiltonian
    assert minimum_finding(cost, p = 1)[0] == exact(cost)[0]
    assert all(minimum_finding(cost + 1e13, p = 1)[0] == exact(cost)[0] for trial in 0..5)
  )");
  EXPECT_NEAR(realOf(result, "p_opt"), 0.0067817459, 1e-9);
  EXPECT_NEAR(realOf(result, "calls"), 44, 8);
}

TEST(Labs, DistanceCorrelationAgreesWithBruteForce) {
  run(imports + R"(
    let H = labs(7).hamiltonian
    let costs = energies(all_states(7), H)
    let optima = [bits_of(z, 7) for z in 0..128 if costs[z] == 3]
    let distances = [min([sum(abs(bits - each)) for each in optima]) for bits in all_states(7)]
    assert abs(distance_correlation(H) - correlation(costs, distances)) < 1e-12
    assert abs(correlation([1, 2, 4], [3, 1, 0]) + 13 / 14) < 1e-12
  )");
}

TEST(Labs, TheScalingExampleRuns) {
  const Result result =
      run(projectFile("examples/papers/labs_scaling.qopt") + "\nreport first_p_opt = p_opt[0]",
          {.inputs = {{"last", {int64_t{14}}}}});
  EXPECT_NEAR(realOf(result, "first_p_opt"), 0.2285363505, 1e-9);
}

using PublishedLabs = WithData;

TEST_F(PublishedLabs, TheFitOfTheTimeToSolution) {
  Datum::List probabilities;
  for (auto &row : dataTable("labs/fixed_results.csv"))
    if (row["p"] == "12" && std::stoi(row["N"]) >= 28)
      probabilities.push_back({std::stod(row["p_opt"])});
  const Result result = run(imports + R"(input p_opt: real[]
    let fit = exponential_fit(28..=40, 1 / p_opt)
    report fit = [fit.base, fit.lower, fit.upper, fit.r_squared])",
                            {.inputs = {{"p_opt", {probabilities}}}});
  EXPECT_THAT(realsOf(result, "fit"),
              Pointwise(DoubleNear(5e-5), {1.4613, 1.4226, 1.5011, 0.9888}));
}

} // namespace
} // namespace qopt::test
