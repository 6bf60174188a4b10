#include "test/Support.h"

namespace qopt::test {
namespace {

using testing::DoubleNear;
using testing::Each;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::Lt;
using testing::Pointwise;

const std::string imports =
    "import std.boltzmann\nimport std.classical\nimport std.independent_sets\nimport std.mcmc\n"
    "import std.problems\nimport std.qaoa\nimport std.random\nimport std.tempering\n";

TEST(Mcmc, TheTestVector) {
  const Result result = run(imports + R"(
    let H = independent_set_cost(graph(0..3, [(0, 1), (1, 2)]))
    fn from(bits: int[]) => proposal(H, 0.4, -0.3, warm_angles(bits))
    let Q = proposal_matrix(from, 3)
    report energies = energies(all_states(3), H)
    report theta = warm_angles([0, 1, 0])
    report Q = Q[2]
    report others = [expect(from([0, 1, 0]), H), Q[5][2], Q[0][2], exchange_chance([0.51, 1.01], [-2, -1])]
    assert exchange_chance([0.51, 1.01], [-1, -2]) == 1
    let unbiased = probabilities(proposal(H, 0.4, -0.3, warm_angles([0, 1, 0], 0.5)))
    assert total_variation(unbiased, probabilities(layers(H, [0.4, 0.4], [-0.3, -0.3]))) < 1e-14
    report ladder = geometric_temperatures(0.01, highest_temperature(log(2)), 3)
    assert [shot_estimate(0.9979^740), shot_estimate(0.99^2000)] == [5, 10000]
  )");
  const auto check = [&](const char *name, const std::vector<double> &expected) {
    EXPECT_THAT(realsOf(result, name), Pointwise(DoubleNear(1e-9), expected)) << name;
  };
  check("energies", {0, -1, -1, 0, -1, -2, 0, 1});
  check("theta", {1.0471975512, 2.0943951024, 1.0471975512});
  check("Q", {0.0662432166, 0.0658266977, 0.6516188104, 0.0431706065, 0.0658266977, 0.0607834633,
              0.0431706065, 0.0033599012});
  check("others", {-0.9014792313, 0.0371810563, 0.2368309947, 0.3788233400});
  check("ladder", {0.01, 0.1, 1});
}

TEST(Mcmc, StationaryDistributions) {
  const Result result = run(projectFile("examples/papers/boltzmann.qopt") + R"(
    report partition = sum(exp(-energies(all_states(5), H)))
    let rows = [row(moves) for moves in [basis_moves(H, [0.4, 0.4], [-0.3, -0.3]),
      basis_moves(H, [0.4, 0.4], [-0.3, -0.6]), warm_moves(H, [0.4, 0.4], [-0.3, -0.3])]]
    report exact = concat(rows[0].plain, [distance for each in rows for distance in each.hastings])
    report biased = concat(rows[1].plain, rows[2].plain)
    report sampled = [each.sampled for each in rows]
  )",
                            {.inputs = {{"steps", {int64_t{30'000}}}}});
  EXPECT_NEAR(realOf(result, "partition"), 75.4308654352, 1e-9);
  EXPECT_THAT(realsOf(result, "exact"), Each(Lt(1.5e-15)));
  EXPECT_THAT(realsOf(result, "biased"), Pointwise(DoubleNear(5e-4), {0.025, 0.024, 0.058, 0.357}));
  EXPECT_THAT(realsOf(result, "sampled"), Each(Lt(0.04)));
}

TEST(Mcmc, MovesAreSymmetricExactlyWhenTheyClaimIt) {
  run(imports + R"(
    let H = three_body_chain(4, seed = 3).hamiltonian
    for (gamma, beta) in [([0.9, 0.2, 0.2], [-0.3, 0.5, -0.3]), ([0.2, 0.9, 0.2], [-0.3, 0.5, -0.3]), ([0.1], [0.4])] {
      let moves = basis_moves(H, gamma, beta)
      let Q = proposal_matrix(moves.from, 4)
      assert moves.is_symmetric == all(abs(Q[x][y] - Q[y][x]) < 1e-12 for x in 0..16 for y in 0..16)
      assert total_variation(proposal_matrix(moves.from, 4, 20000)[3], Q[3]) < 0.03
    }
  )");
}

TEST(Mcmc, TemperedReplicasKeepTheirOwnBoltzmannDistributions) {
  const Result result = run(imports + R"(
    let H = three_body_chain(4, seed = 1).hamiltonian
    let (propose, temperatures) = (flip_proposals(1, most_flips = 2), [0.7, 2, 6])
    var replicas = start_replicas(H, propose, temperatures)
    var counts = repeat([zeros(16)], 3)
    for step in 1..=40000 {
      replicas = advance_replicas(replicas, step, H, propose, temperatures, 1, 1).replicas
      for r in 0..3 { counts[r][index_of(replicas[r].bits)] += 1 / 40000 }
    }
    report distances = [total_variation(counts[r], boltzmann_weights(H, temperatures[r])) for r in 0..3]
    let picks = [best_of_shots([3, 1, 2, 2, 5], 2) for trial in 0..300]
    assert [shot in picks for shot in 0..5] == [false, true, true, true, false]
  )");
  EXPECT_THAT(realsOf(result, "distances"), Each(Lt(0.025)));
}

TEST(Mcmc, ATruncatedPenaltyHasTheFieldsOfTheKeptGraph) {
  run(imports + R"(
    let G = with_random_weights(erdos_renyi_graph(9, 0.6, seed = 2), seed = 3)
    let H = independent_set_cost(G)
    let kept = kept_pairs(H, 1)
    assert 0 < len(kept) < len(G.edges)
    let expected = independent_set_cost(graph(G.nodes, kept, node_weights = G.node_weights))
    let found = probabilities(tied_layers(truncated_cost(H, 1), 0.3, -0.4, 2, 1))
    assert total_variation(found, probabilities(tied_layers(expected, 0.3, -0.4))) < 1e-12
    assert all(term.coefficient == 0 for term in truncated_cost(maxcut(G).hamiltonian, 1).terms if len(term.qubits) == 1)
  )");
}

TEST(Mcmc, RepairFollowsItsRule) {
  run(imports + R"(
    let G = graph([4, 7, 9, 12, 20], [(4, 7), (7, 9), (9, 12), (4, 9)])
    let found = repair_independent_sets(samples([[1, 1, 1, 1, 0], [0, 0, 0, 0, 0], [0, 0, 1, 1, 0]]), G)
    assert [bits for bits in found] == [[0, 1, 0, 1, 1], [1, 0, 0, 1, 1], [1, 0, 0, 1, 1]]
  )");
}

TEST(Mcmc, SolvesCostsOfAnyDegreeAndScale) {
  run(imports + R"(
    for H in [1e4 * three_body_chain(10, seed = 1).hamiltonian, 1e-3 * three_body_chain(26, seed = 2).hamiltonian,
              sherrington_kirkpatrick(12, seed = 3).hamiltonian, Z[0], 0 * Z[1]] {
      let optimum = energies(exact(H), H)[0]
      assert abs(min(energies(qe_mcmc(H, shots = 1000, iterations = 20), H)) - optimum) <= 1e-9 * abs(optimum)
      assert abs(min(energies(flip_mcmc(H, iterations = 200), H)) - optimum) <= 1e-9 * abs(optimum)
    }
  )");
}

TEST(Mcmc, BadArgumentsAreNamed) {
  for (const auto &[call, message] : std::vector<std::pair<std::string, std::string>>{
           {"qe_mcmc(H, temperatures = [1, 0])", "a temperature must be positive"},
           {"boltzmann(H, temperature = -1)", "a temperature must be positive"},
           {"qe_mcmc(H, epsilon = 0)", "epsilon must be above 0 and at most 0.5, but is 0"},
           {"qe_mcmc(H, mixer_epsilon = 0.6)", "epsilon must be above 0"},
           {"boltzmann(H, epsilon = 0.6)", "epsilon must be above 0"},
           {"qe_mcmc(H, keep = 0)", "at least one shot must be kept"}})
    EXPECT_THAT(errorOf(imports + "let H = Z[0] * Z[1]\nlet found = " + call), HasSubstr(message));
}

TEST(Mcmc, TheExampleRuns) {
  const Result result = run(projectFile("examples/papers/mcmc.qopt") + R"(
    report bests = [summary(propose).best - optimum for propose in [flip_proposals(shots), circuit_proposals(H, shots)]]
  )",
                            {.inputs = {{"compare_layers", {Datum::List{{int64_t{2}}}}}}});
  EXPECT_THAT(realsOf(result, "bests"), ElementsAre(0, 0));
}

using PublishedMcmc = WithData;

TEST_F(PublishedMcmc, TrainingOnTheKangarooGraph) {
  const Result result =
      run(imports + R"(input G: graph
    let H = independent_set(G).hamiltonian
    let angles = tied_angles(H)
    report angles = angles
    assert expect(tied_layers(H, angles[0], angles[1]), H) <= expect(tied_layers(H, 0.078, -0.341), H)
    let objective = independent_set_cost(G, 0)
    report penalty = balanced_penalty(objective, independent_set_cost(G, 1) - objective))",
          {.inputs = {{"G", {dataPath("mis/paper/mammalia-kangaroo-interactions.gph")}}}});
  EXPECT_THAT(realsOf(result, "angles"),
              Pointwise(DoubleNear(2e-3),
                        {0.078, -0.341})); // The reference stops just short of the minimum.
  EXPECT_NEAR(realOf(result, "penalty"), 0.15, 0.05);
}

TEST_F(PublishedMcmc, DefaultsReachTheOptima) {
  for (auto &row : dataTable("mis/paper/optima.csv")) {
    if (std::stoi(row["nodes"]) > 52)
      continue;
    const Result result =
        run(imports + "input G: graph\nsolve independent_set(G) with qe_mcmc(iterations = 300)",
            {.inputs = {{"G", {dataPath("mis/paper/" + row["file"])}}},
             .target = std::stod(row["mis"])});
    EXPECT_TRUE(result.solution.value().isFeasible());
    EXPECT_EQ(result.solution.value().objective, std::stod(row["mis"])) << row["file"];
  }
}

} // namespace
} // namespace qopt::test
