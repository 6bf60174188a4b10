#include "test/Support.h"

namespace qopt::test {
namespace {

using testing::DoubleNear;
using testing::HasSubstr;
using testing::Pointwise;

const std::string imports = "import std.classical\nimport std.docking\nimport std.mean_field\n"
                            "import std.problems\nimport std.qaoa\nimport std.random\n";

TEST(MeanField, TheTestVector) {
  const std::string source = imports + R"(
    let H = 0.5 * Z[0] - 0.3 * Z[1] + 0.2 * Z[2] + Z[0] * Z[1] - 0.8 * Z[2] * Z[3] + 0.6 * Z[0] * Z[2] -
            0.4 * Z[1] * Z[2] + 0.7 * Z[1] * Z[3]
    let split = decompose H by [[0, 1], [2, 3]]
    let orders = repeat([[0, 1]], 100)
    let one = self_consistent(split, [0.3], [-0.4], orders, tolerance = 1e-13)
    let two = self_consistent(split, [0.2, 0.4], [-0.5, -0.25], orders, tolerance = 1e-13)
    assert one.converged and two.converged
    report first = self_consistent(split, [0.3], [-0.4], [[0, 1]]).environment
    report spins = concat(one.environment, two.environment)
    report fields = [c for part in split.parts for c in part.given(one.environment).coefficients[0..2]]
    report pairs = [expect(prepared, Z[0] * Z[1]) for prepared in one.states]
    report energies = [one.energy, self_consistent(split, [0.3], [-0.4], orders, eta = 0).energy, two.energy]
  )";
  for (const SimulatorChoice simulator : {SimulatorChoice::Auto, SimulatorChoice::Reference}) {
    const Result result = run(source, {.simulator = simulator});
    const auto check = [&](const char *name, const std::vector<double> &expected) {
      EXPECT_THAT(realsOf(result, name), Pointwise(DoubleNear(1e-9), expected)) << name;
    };
    check("first", {-0.1749655548, 0.1059961652, -0.0200864887, -0.0283173041});
    check("spins", {-0.1708128018, 0.1103578718, -0.0203715185, -0.0294817336, -0.3531938887,
                    0.2994479462, 0.0669663399, -0.1255707318});
    check("fields", {0.4877770889, -0.3124886061, 0.0533691702, 0.0772505102});
    check("pairs", {-0.5751296968, 0.4619794631});
    check("energies", {-1.0665917197, -1.0656921756, -1.4267056148});
  }
}

TEST(MeanField, TheEnergyOfAnyDegreeIsThatOfTheProductState) {
  run(imports + R"(
    let H = without_symmetries(labs(11).hamiltonian + 0.3 * Z[0] * Z[4] * Z[6]).hamiltonian
    let split = decompose H by random_blocks(3)
    let rest = self_consistent(split, [0.02, 0.04], [-0.4, -0.3])
    let chances = [probabilities(prepared) for prepared in rest.states]
    var energy = 0.0
    for index in 0..2^H.size {
      let bits = [index // 2^qubit % 2 for qubit in 0..H.size]
      energy += energies(samples(bits), H)[0] *
        product(own[sum(bits[part.qubits] * 2^(0..len(part.qubits)))] for (own, part) in zip(chances, split.parts))
    }
    assert split.slots > H.size and abs(energy - rest.energy) < 1e-9 and energy < H.constant - 1
  )");
}

TEST(MeanField, PinsOneSpinForEachSymmetry) {
  run(imports + R"(
    assert redundant_spins(sherrington_kirkpatrick(30).hamiltonian) == [29]
    assert redundant_spins(labs(12).hamiltonian) == [10, 11]
    assert redundant_spins(Z[0] * Z[3] + Z[2] + Z[4] * Z[5] * Z[2]) == [1, 3, 5]
  )");
}

TEST(MeanField, GlassesHaveTheReferenceEnergies) {
  struct Row {
    int size;
    int instances;
    std::vector<double> energies;
  };
  for (const auto &[size, instances, energies] : {Row{128, 6, {-0.216, -0.342, -0.441, -0.495}},
                                                  {256, 3, {-0.215, -0.349, -0.452, -0.499}}}) {
    const Result result =
        run(imports + R"(
      input N: int
      input instances: int
      let costs = [without_symmetries(sherrington_kirkpatrick(N).hamiltonian).hamiltonian for each in 0..instances]
      report energies = [mean([train_mean_field(H, decompose H by random_blocks(K)).energy / N^1.5 for H in costs])
                         for K in [2, 4, 8, 16]]
    )",
            {.inputs = {{"N", {int64_t{size}}}, {"instances", {int64_t{instances}}}}});
    EXPECT_THAT(realsOf(result, "energies"), Pointwise(DoubleNear(0.035), energies));
  }
}

TEST(MeanField, SampledEnvironmentsAndRestarts) {
  run(imports + R"(
    let H = without_symmetries(sherrington_kirkpatrick(24, seed = 1).hamiltonian).hamiltonian
    let split = decompose H by random_blocks(4)
    let exact = self_consistent(split, [0.04], [-0.3])
    let sampled = self_consistent(split, [0.04], [-0.3], shots = 100000)
    assert sampled.converged and 0 < max(abs(sampled.environment - exact.environment)) < 0.03
    assert abs(sampled.energy / exact.energy - 1) < 0.05
    assert train_mean_field(H, split, restarts = 3).energy < train_mean_field(H, split, coupling = "frozen").energy
  )");
}

TEST(MeanField, SaysWhenItDoesNotConverge) {
  std::string said;
  const Result result =
      run(imports + "solve sherrington_kirkpatrick(40) with mean_field(8, sweeps = 2)",
          {.warn = [&](const Diagnostic &warning) { said += warning.message; }});
  EXPECT_THAT(said, HasSubstr("did not converge within 2 sweeps"));
  EXPECT_LT(result.solution->objective, 0);
}

TEST(MeanField, TriesOneStartOnceTheTimeIsUp) {
  const std::string prepared = imports + R"(
    let H = three_body_chain(6, seed = 1).hamiltonian
    let split = decompose H by random_blocks(2)
  )";
  const Result one = run(prepared + "let rest = self_consistent(split, [0.5], [-0.4], [[0, 1]])");
  const std::string late = R"(
    iterate tick in 0..2^62 { }
    let trained = train_mean_field(H, split, sweeps = 1)
  )";
  const Program program({"test.qopt", prepared + late});
  program.prepare(); // Compiling counts against the limit too.
  const Result limited = program.run({.timeLimit = 0.01});
  EXPECT_GT(limited.statistics.circuitRuns, 0U);
  // One start, the optimiser's first value, and the final loop.
  EXPECT_LT(limited.statistics.circuitRuns, 4 * one.statistics.circuitRuns);
}

TEST(Docking, TheGraphJoinsPairsWhoseDistancesAgree) {
  run(imports + R"(
    let ligand = [{kind: "donor", position: [0.0, 0, 0]}, {kind: "aromatic", position: [3.0, 0, 0]},
                  {kind: "donor", position: [90.0, 0, 0]}]
    let protein = [{kind: "acceptor", position: [0.0, 1, 0]}, {kind: "positive", position: [3.5, 1, 0]}]
    let G = docking_graph(ligand, protein, [[10.0 * a + b for b in 0..6] for a in 0..6], slack = 1)
    assert G.nodes == [0, 1, 2, 3] and G.node_weights == [23.0, 20, 53, 50] and G.edges == [(0, 3), (1, 2)]
  )");
}

TEST(Docking, RepairDropsTheWorstJoinedAndTheSearchSwaps) {
  run(imports + R"(
    let G = graph([5, 6, 7, 9], [(5, 6), (6, 7), (5, 9), (6, 9)], node_weights = [1, 2, 8, 0.5])
    assert repair_cliques(samples([1, 1, 1, 1]), G)[0] == [1, 1, 0, 1]
    assert repair_cliques(samples([1, 1, 1, 0]), G)[0] == [0, 1, 1, 0]
    assert improve_cliques(samples([0, 0, 1, 0]), G, 1)[0] == [0, 1, 1, 0]
    let H = penalised_clique(G).hamiltonian
    assert energies(exact(H), H) == [-10.0]
    let path = graph(0..3, [(0, 1), (1, 2)], node_weights = [1, 1, 5])
    assert improve_cliques(samples([1, 1, 0]), path, 2)[0] == [0, 1, 1]
  )");
}

TEST(MeanField, TheExamplesRun) {
  // One layer on the whole glass gives about -0.30, and no state is below Parisi's -0.76.
  run(projectFile("examples/papers/mean_field.qopt") + "assert -0.45 < row(2).energy < -0.2",
      {.inputs = {{"N", {int64_t{20}}}}});
  EXPECT_TRUE(run(projectFile("examples/papers/docking.qopt")).solution->isFeasible());
}

using PublishedMeanField = WithData;

TEST_F(PublishedMeanField, TheFixedProgramAndARealDockingGraph) {
  const Result blocks = run(projectFile("examples/mean_field.qopt"),
                            {.inputs = {{"P", {dataPath("formats/qubo_biqmac/bqp100-1.sparse")}}}});
  EXPECT_EQ(blocks.solution->values.size(), 100U);
  EXPECT_EQ(blocks.statistics.shots, 8000U);
  const Result docked =
      run(projectFile("examples/papers/docking.qopt"),
          {.inputs = {{"G", {dataPath("docking/docking_7arm_42.clq")}}, {"blocks", {int64_t{3}}}}});
  EXPECT_NEAR(docked.solution->objective, 0.8702, 1e-9);
}

} // namespace
} // namespace qopt::test
