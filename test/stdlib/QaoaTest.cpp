#include "test/Support.h"

#include <cmath>
#include <set>
#include <sstream>

namespace qopt::test {
namespace {

using Published = WithData;

TEST_F(Published, LabsWithFixedAngles) {
  const Program labs({"labs.qopt", projectFile("examples/labs.qopt")});
  std::map<std::string, std::pair<Datum::List, Datum::List>> schedules;
  for (auto &row : dataTable("labs/fixed_schedules.csv")) {
    schedules[row["p"]].first.push_back({std::stod(row["gamma_times_N"])});
    schedules[row["p"]].second.push_back({std::stod(row["beta"])});
  }
  std::set<int64_t> sizes;
  for (auto &row : dataTable("labs/fixed_results.csv")) {
    const int64_t size = std::stoi(row["N"]);
    if (size > 22 || !std::set<std::string>{"1", "2", "7", "12", "33"}.contains(row["p"]))
      continue;
    SCOPED_TRACE("N = " + row["N"] + ", p = " + row["p"]);
    const auto &[gamma, beta] = schedules.at(row["p"]);
    const Result result = labs.run({{{"N", {size}}, {"gamma_times_N", {gamma}}, {"beta", {beta}}}});
    EXPECT_NEAR(realOf(result, "p_opt"), std::stod(row["p_opt"]), 1e-9);
    EXPECT_NEAR(realOf(result, "merit"), std::stod(row["mean_merit_factor"]), 1e-8);
    sizes.insert(size);
  }
  EXPECT_EQ(sizes.size(), 13U);
}

TEST_F(Published, IndependentSetOfTheKangarooGraph) {
  const Program mis({"mis.qopt", projectFile("examples/mis.qopt")});
  for (uint64_t seed = 0; seed < 3; ++seed) {
    const Result result =
        mis.run({{{"G", {dataPath("mis/paper/mammalia-kangaroo-interactions.gph")}}}, seed});
    EXPECT_TRUE(result.solution.value().isFeasible());
    EXPECT_EQ(result.solution.value().objective, 4);
  }
}

TEST(Qaoa, DefaultsWorkAtAnyScale) {
  const Result result = run(R"(import std.qaoa
    let H = sum(normal() * Z[i] * Z[j] for i in 0..10 for j in 0..i) + sum(normal() * Z[i] for i in 0..10)
    let ground = distribution(layers(H, [], []), H)[0].energy
    report ratios = [(qaoa_angles(scale * (H + 1000)).value / scale - 1000) / ground for scale in [1e-6, 1, 1e8]]
  )");
  const std::vector<double> ratios = realsOf(result, "ratios");
  EXPECT_GT(ratios[1], 0.7);
  EXPECT_THAT(ratios, testing::Each(testing::DoubleNear(ratios[1], 1e-4)));
}

TEST(Qaoa, VariantsDoWhatTheyAreFor) {
  run(R"(import std.classical
    import std.problems
    import std.qaoa
    import std.random
    let H = three_body_chain(8, seed = 5).hamiltonian
    fn average(found: samples) => mean(energies(found, H))
    let plain = probabilities(layers(H, [0.3], [-0.4]))
    let shared = probabilities(multi_angle_layers(H, 0.3 * ones(len(H.terms)), -0.4 * ones(8)))
    assert max(abs(plain - shared)) < 1e-12
    assert average(multi_angle_qaoa(H)) < average(qaoa(H, p = 1))

    let theta = warm_angles([0, 1, 0.4, 1, 0, 0, 0.9, 1], 0.2)
    let unmoved = spins(warm_layers(H, [0], [0.7], theta))
    assert max(abs(unmoved - [0.6, -0.6, 0.2, -0.6, 0.6, 0.6, -0.6, -0.6])) < 1e-12
    assert average(warm_start_qaoa(H, exact(H)[0], p = 1)) < average(qaoa(H, p = 1))

    let covariance = [[0.1 * (i == j) + 0.02 * cos(i * j) for j in 0..9] for i in 0..9]
    let cost = portfolio([0.3, 0.1, 0.5, 0.2, 0.7, 0.15, 0.4, 0.6, 0.05], covariance, 3).hamiltonian
    let found = xy_qaoa(cost, ones = 3, shots = 10)
    assert all(sum(bits) == 3 for bits in found)
    assert best(found, cost) == exact(cost)[0]
    assert len(xy_qaoa(1e170 * Z[0] * Z[1], ones = 1)) == 2
  )");
}

TEST_F(Published, TransferredAnglesAreThoseOfTheTreeAndOfSk) {
  const auto expectNear = [](const std::string &call, std::map<std::string, std::string> &row,
                             double gammaScale, double tolerance) {
    const Result result = run("import std.angles\nlet a = " + call +
                              "\nreport gamma = a.gamma\nreport beta = a.beta");
    for (const auto &[name, scale] : {std::pair{"gamma", gammaScale}, {"beta", -1.0}}) {
      std::istringstream words(row[std::string(name) + "s"]);
      for (double wanted = 0; const double angle : realsOf(result, name)) {
        words >> wanted;
        EXPECT_NEAR(angle, scale * wanted, tolerance) << call;
      }
    }
  };
  for (auto &row : dataTable("labs/other_angles/maxcut_regular_fixed_angles.csv"))
    if (std::stoi(row["p"]) <= 6)
      expectNear("tree_angles(" + row["degree"] + ", " + row["p"] + ")", row,
                 std::sqrt(std::stod(row["degree"])) / 2, 0.02);
  for (auto &row : dataTable("labs/other_angles/sk_infinite_size_angles.csv"))
    if (std::stoi(row["p"]) <= 6)
      expectNear("sk_angles(" + row["p"] + ")", row, 1, 0.005);
}

TEST(Qaoa, EachDepthOfLayerwiseTrainingGains) {
  const Result result = run(R"(
    import std.qaoa
    let H = sum(Z[i] * Z[(i + 1) % 12] for i in 0..12)
    report values = [each.value / 12 for each in layerwise_angles(fn(g, b) => layers(H, g, b), H, 4)]
  )");
  // Farhi et al.: p layers reach -p / (p + 1) on a ring.
  EXPECT_THAT(
      realsOf(result, "values"),
      testing::Pointwise(testing::DoubleNear(1e-5), {-1 / 2.0, -2 / 3.0, -3 / 4.0, -4 / 5.0}));
}

TEST(Qaoa, MethodsReportTheirAnglesButNotOverTheProgramsOwn) {
  const std::string start = "import std.qaoa\nlet H = Z[0] * Z[1] - 0.4 * Z[1] * Z[2] + Z[2]\n";
  for (const std::string call : {"qaoa(H, 2)", "lr_qaoa(H)", "cvar_qaoa(H)", "warm_start_qaoa(H)",
                                 "multi_angle_qaoa(H)", "xy_qaoa(H, 1)"})
    EXPECT_THAT(toString(reportOf(run(start + "let found = " + call), "angles")),
                testing::ContainsRegex("gamma: .*beta: "));
  EXPECT_EQ(realOf(run(start + "report angles = 0.5\nlet found = qaoa(H)"), "angles"), 0.5);
}

TEST(Qaoa, SolvesDegenerateProblems) {
  const auto objective = [](const std::string &body) {
    return run("import std.qaoa\nproblem P { " + body + " }\nsolve P with qaoa()")
        .solution.value()
        .objective;
  };
  EXPECT_EQ(objective("minimize 3"), 3);
  EXPECT_EQ(objective("binary x[2]; maximize 3"), 3);
  EXPECT_EQ(objective("binary x, y, unused; minimize x - 2 * y"), -2);
}

} // namespace
} // namespace qopt::test
