#include "test/Support.h"

#include <numeric>

namespace qopt::test {
namespace {

using testing::HasSubstr;

const std::string imports = "import std.classical\nimport std.problems\nimport std.random\n";

double optimumOf(const std::string &model, RunSettings settings = {}) {
  const Result result = run(imports + "solve " + model + " with exact()", std::move(settings));
  EXPECT_TRUE(result.solution->isFeasible()) << model;
  return result.solution->objective;
}

TEST(Problems, OnAWeightedGraphWhoseLabelsHaveGaps) {
  // A triangle 3, 10, 7 with a tail to 40, and 99 alone.
  const std::string graph = "graph([10, 3, 40, 7, 99], [(3, 10), (10, 7), (7, 3), (7, 40)], "
                            "[2, 5, 1.5, -4], [3, 2.5, 6, 4, 0.25])";
  EXPECT_EQ(optimumOf("maxcut(" + graph + ")"), 2 + 5);
  EXPECT_EQ(optimumOf("ising(" + graph + ")"), -2 - 5 + 1.5 - 4);
  EXPECT_EQ(optimumOf("independent_set(" + graph + ")"), 3 + 6 + 0.25);
  EXPECT_EQ(optimumOf("clique(" + graph + ")"), 6 + 4);
  EXPECT_EQ(optimumOf("colouring(" + graph + ", 2)"), 1);
  EXPECT_EQ(optimumOf("colouring(" + graph + ", 3)"), 0);
}

TEST(Problems, MaxSatGivesUpTheLightestClause) {
  EXPECT_EQ(optimumOf("max_sat(3, [[1, -2], [2], [-1, 3], [-3, -2], [1, -1]], [4, 3, 2.5, 6, 1])"),
            2.5);
}

TEST(Problems, LabsHasItsPublishedOptima) {
  EXPECT_EQ(optimumOf("labs(13)"), 6);
  EXPECT_EQ(optimumOf("labs(24)"), 36);
  EXPECT_EQ(optimumOf("qubo(labs(7))"), 3);
}

TEST(Problems, KnapsackInEachEncoding) {
  for (const IntegerCode code : {IntegerCode::Binary, IntegerCode::OneHot, IntegerCode::DomainWall})
    EXPECT_EQ(optimumOf("knapsack([9, 4, 7, 11], [4, 3, 3, 6], 11, 2)", {.encoding = {code}}), 25);
  EXPECT_EQ(run(projectFile("examples/knapsack.qopt")).solution->objective, 25);
}

TEST(Problems, PortfolioSpendsItsBudget) {
  // The pairs cost 0.5 (4 + 1 + 2) - 4, 0.5 (4 + 3 - 4) - 5 and 0.5 (1 + 3) - 3.
  EXPECT_EQ(optimumOf("portfolio([3, 1, 2], [[4, 1, -2], [1, 1, 0], [-2, 0, 3]], 2, 0.5)"), -3.5);
}

TEST(Problems, TravellingSalesmanMatchesEveryPermutation) {
  const auto distance = [](int from, int to) { return (7 * from + 3 * to * to + from * to) % 11; };
  std::array<int, 5> tour{0, 1, 2, 3, 4};
  int shortest = INT32_MAX;
  do {
    int length = 0;
    for (size_t step = 0; step < tour.size(); ++step)
      length += distance(tour.at(step), tour.at((step + 1) % tour.size()));
    shortest = std::min(shortest, length);
  } while (std::ranges::next_permutation(tour).found);
  EXPECT_EQ(optimumOf("travelling_salesman([[real((7 * a + 3 * b * b + a * b) % 11) for b in 0..5] "
                      "for a in 0..5])"),
            shortest);
}

TEST(Problems, RefuseDataOfTheWrongShape) {
  EXPECT_THAT(errorOf(imports + "let P = travelling_salesman([[0, 1], [1]])"),
              HasSubstr("test.qopt:4:9: error: the table of distances must have 2 rows"));
  EXPECT_THAT(errorOf(imports + "let P = regular_graph(5, 3)"), HasSubstr("no graph on 5 nodes"));
}

TEST(RandomInstances, HaveTheShapeOfTheirFamily) {
  run(imports + R"(
    for (n, degree) in [(4, 3), (10, 0), (12, 9), (100, 3), (31, 6)] {
      let G = regular_graph(n, degree)
      assert all(len(neighbours(G, v)) == degree for v in 0..n)
    }
    assert abs(len(erdos_renyi_graph(200, 0.3).edges) - 0.3 * 19900) < 5 * 65
    let hubs = barabasi_albert_graph(1000, 2)
    assert len(hubs.edges) == 2 * 998 and max([len(neighbours(hubs, v)) for v in 0..1000]) > 30
    let near = [u for (u, v) in percolation_graph(400, 1.5).edges if v == u + 1]
    assert abs(len(near) - 399 * (1 - exp(-1))) < 5 * 10
    assert all(2 <= w <= 3 for w in with_random_weights(hubs, 2, 3).node_weights)
    let glass = sherrington_kirkpatrick(60).hamiltonian.coefficients
    assert len(glass) == 1770 and abs(mean(glass * glass) - 1) < 0.2
    assert all(abs(c) == 1 for c in sherrington_kirkpatrick(9, "signs").hamiltonian.coefficients)
    assert len(three_body_chain(10).hamiltonian.terms) == 10 + 9 + 8
    assert all(max(t.qubits) - min(t.qubits) <= 2 for t in chain_max_3sat(30).hamiltonian.terms)
    assert random_max_3sat(100).hamiltonian.constant == 426 / 8
  )");
}

TEST(Library, SmallFunctionsMatchTheirFormulas) {
  run(R"(import std.mcmc
    import std.scaling
    let H = 3 * Z[0] + 4 * Z[0] * Z[1]
    assert max(abs(trotter_angles(H, 2, 0.25) - [0.75 * sqrt(2) / 5, 0.25])) < 1e-12
    circuit tilted() { start ry([2 * asin(sqrt(0.4)), 2 * asin(sqrt(0.75))]) }
    assert abs(time_to_solution(tilted(), H) - 1 / (0.4 * 0.25)) < 1e-9
    let found = widened(samples([[0, 1], [1, 0]]), [3, 0], [1, 0, 1, 1])
    assert str(found[0]) == str([1, 0, 1, 0]) and str(found[1]) == str([0, 0, 1, 1]))");
}

TEST(RandomInstances, FollowTheirOwnSeedOrElseTheRuns) {
  const std::string source = imports + R"(
    report own = erdos_renyi_graph(20, 0.5, seed = 3).edges
    report other = erdos_renyi_graph(20, 0.5, seed = 4).edges
    report first = erdos_renyi_graph(20, 0.5).edges
    report second = erdos_renyi_graph(20, 0.5).edges
  )";
  const Result one = run(source, {.seed = 1});
  const Result two = run(source, {.seed = 2});
  EXPECT_EQ(reportOf(one, "own"), reportOf(two, "own"));
  EXPECT_NE(reportOf(one, "own"), reportOf(one, "other"));
  EXPECT_NE(reportOf(one, "first"), reportOf(two, "first"));
  EXPECT_NE(reportOf(one, "first"), reportOf(one, "second"));
}

} // namespace
} // namespace qopt::test
