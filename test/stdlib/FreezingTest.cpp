#include "test/Support.h"

namespace qopt::test {
namespace {

using testing::DoubleNear;
using testing::Pointwise;

const std::string imports =
    "import std.baselines\nimport std.classical\nimport std.freezing\nimport std.landscapes\n"
    "import std.problems\nimport std.qaoa\nimport std.random\n";

TEST(Freezing, TheTestVector) {
  const Result result = run(imports + R"(
    let H = Z[0] * Z[1] + Z[0] * Z[2] + Z[0] * Z[3] + Z[1] * Z[2] - Z[1] * Z[4] + Z[2] * Z[3] + 0.5 * Z[3] * Z[4] + 0.25 * Z[3]
    assert hotspots(H, 2) == [0, 1]
    let cases = [part.hamiltonian for part in (decompose H by freeze(hotspots(H, 2))).parts]
    report fields = [c for C in cases for c in append(C.coefficients[0..3], C.constant)]
    report biases = append([field_bias(C) for C in cases], coupling_unit(H))
    let fixed = [expect(layers(C, [0.3], [-0.5]), C) for C in cases]
    report fixed = append(fixed, approximation_gap(min(fixed), H, -3.75))
    let landscapes = [landscape(C) for C in cases]
    report overlaps = append([overlap(landscapes[0], each) for each in landscapes], order_parameter(landscapes))
    let outcome = run_cases(H, 2, shots = 0, evaluations = 300, warm_evaluations = 300)
    assert [case.mode for case in outcome.cases] == ["train", "warm", "warm", "direct"] and outcome.winner == 2
    report lowest = [case.energy for case in run_cases(H, 2, shots = 0, evaluations = 300, likeness = 2).cases]
    report angles = concat(outcome.cases[0].gamma, outcome.cases[0].beta)
    assert [case.mode for case in run_cases(H, 2, shots = 0, likeness = 0.8).cases] == ["train", "train", "train", "direct"]
  )");
  const auto check = [&](const char *name, const std::vector<double> &expected,
                         double error = 1e-9) {
    EXPECT_THAT(realsOf(result, name), Pointwise(DoubleNear(error), expected)) << name;
  };
  check("fields", {2, 1.25, -1, 1, 0, -0.75, -1, -1, 0, 1.25, 1, -1, -2, -0.75, 1, 1});
  check("biases", {1.4166666667, 0.5833333333, 0.75, 1.25, 0.9449111825});
  check("fixed", {-1.3650055170, -2.1815051477, -2.4389350421, -1.1817009943, 34.9617322105});
  check("overlaps", {1, 0.0452930062, 0.6245852893, 0.8435985962, 0.5296203573});
  check("lowest", {-1.4499439415, -2.4584905703, -2.5607070091, -1.2461744119});
  check("angles", {0.306428, -0.617033}, 1e-6);
}

TEST(Freezing, PowerLawGraphsHaveTheReferenceGaps) {
  // The reference is a mean over 20 other graphs. Many are used here, so as to add little to its
  // error.
  const Result result = run(imports + R"(
    fn gaps(edges: int) {
      let costs = [ising(barabasi_albert_graph(12, edges)).hamiltonian for graph in 0..100]
      let optima = [energies(exact(H), H)[0] for H in costs]
      [mean([approximation_gap(run_cases(H, m).energy, H, optimum) for (H, optimum) in zip(costs, optima)]) for m in 1..=3]
    }
    report gaps = concat(gaps(1), gaps(2))
  )");
  EXPECT_THAT(realsOf(result, "gaps"),
              Pointwise(DoubleNear(3), {46.4, 33.6, 22.1, 50.6, 42.2, 32.1}));
}

TEST(Freezing, CountsEveryRunAndShot) {
  for (const auto &[arguments, runs] : {std::pair{"threshold = inf", 30 + 4},
                                        {"threshold = inf, halving = false", 30 + 8},
                                        {"threshold = -1, start = \"random\"", 30 + 3 * 10 + 4},
                                        {"likeness = 2", 4 * (30 + 1)}}) {
    const Result result =
        run(imports + "let H = sherrington_kirkpatrick(8).hamiltonian\n" +
            "report runs = 1.0 * run_cases(H, shots = 50, " + arguments + ").runs");
    EXPECT_EQ(realOf(result, "runs"), runs) << arguments;
    EXPECT_EQ(result.statistics.circuitRuns, runs);
    EXPECT_EQ(result.statistics.shots, 50 * runs);
    EXPECT_EQ(result.statistics.circuitsCompiled, 1U);
  }
}

TEST(Landscapes, MirrorCasesAgreeAndTheBoundCoversItsCounterExample) {
  const Result result = run(imports + R"(
    let H = ising(erdos_renyi_graph(10, 0.4, 1)).hamiltonian
    let cases = [part.hamiltonian for part in (decompose H by freeze(hotspots(H, 2))).parts]
    assert largest_difference(landscape(cases[1]), landscape(cases[2])) < 1e-12
    assert largest_difference(landscape(cases[0]), landscape(cases[1])) > 0.1
    assert mean_squared_difference(landscape(without_fields(cases[0])), landscape(without_fields(cases[1]))) < 1e-20
    assert overlap([1, 1], [2, 2]) == 1 and overlap([1, 1], [2, 3]) == 0
    let pair = [Z[0] * Z[1] + h * Z[0] for h in [0.9, 1.1]]
    let ends = [expect(layers(C, [3 * pi / 4], [pi / 8]), C) for C in pair]
    assert 0.2 < abs(ends[0] - ends[1]) < stability_bound(pair[0], pair[1], [3 * pi / 4])
    report ends = ends
    let median = median_angles([ising(regular_graph(100, 3, seed)).hamiltonian for seed in 1..=3])
    assert abs(median.gamma[0] - atan(sqrt(0.5)) / 2) < 0.01 and abs(median.beta[0] + pi / 8) < 0.01
  )");
  EXPECT_THAT(realsOf(result, "ends"), Pointwise(DoubleNear(1e-9), {-0.2730047501, -0.7269952499}));
}

TEST(Baselines, RedQaoaKeepsTheDegreeAndTheAnsatzFindsAGroundState) {
  run(imports + R"(
    let H = ising(erdos_renyi_graph(20, 0.3, 1)).hamiltonian
    let smaller = reduced_cost(H)
    assert smaller.size < 16 and mean(1.0 * degrees(smaller)) > 0.75 * mean(1.0 * degrees(H))
    let small = 0.5 * Z[0] - Z[1] + 0.3 * Z[0] * Z[1]
    assert abs(expect(hardware_efficient(hea_angles(small)), small) + 1.8) < 1e-3
  )");
}

TEST(Baselines, TheAnsatzIsAMethod) {
  const Result result =
      run(imports + R"(problem P { spin s[2]; minimize 0.5 * s[0] - s[1] + 0.3 * s[0] * s[1] }
    solve P with hea(shots = 1))");
  EXPECT_NEAR(result.solution->objective, -1.8, 1e-12);
}

TEST(Freezing, TheExampleRuns) {
  const Result result =
      run(projectFile("examples/papers/do_qaoa.qopt"), {.inputs = {{"graphs", {int64_t{1}}}}});
  EXPECT_EQ(result.solution->objective, -7);
}

} // namespace
} // namespace qopt::test
