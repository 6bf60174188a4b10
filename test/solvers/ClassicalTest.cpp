#include "solvers/Classical.h"
#include "core/encoding/Qubits.h"
#include "test/Support.h"
#include "test/solvers/RandomCosts.h"

#include <random>

namespace qopt::test {
namespace {

double lowestOf(const Samples &samples, const Hamiltonian &cost) {
  double lowest = HUGE_VAL;
  for (size_t shot = 0; shot < samples.size(); ++shot)
    lowest = std::min(lowest, cost.energy(samples.row(shot)));
  return lowest;
}

SearchContext context(unsigned threads = 2) { return {RandomStream(5, 1), threads}; }

/// The narrow ones are eliminated, and the last three enumerated.
const std::vector<Shape> shapes{{1, 2, 1, 1},     {5, 2, 2, 5},     {12, 8, 3, 3},   {16, 60, 3, 3},
                                {16, 300, 2, 16}, {17, 200, 6, 17}, {13, 40, 13, 13}};

TEST(Classical, EachSearchFindsWhatBruteForceFinds) {
  for (const Shape shape : shapes) {
    for (unsigned seed = 0; seed < 3; ++seed) {
      SCOPED_TRACE(testing::Message() << shape.spins << " spins, seed " << seed);
      const Hamiltonian cost = randomCost(shape, seed);
      const double optimum = bruteForce(cost);
      RandomStream random(seed, 0);
      const Samples starts = randomSamples(cost.size, 100, random);
      EXPECT_NEAR(lowestOf(groundState(cost, Memory(1 << 30), context()), cost), optimum, 1e-9);
      EXPECT_NEAR(lowestOf(anneal(cost, 100, {}, context()), cost), optimum, 1e-9);
      EXPECT_NEAR(lowestOf(tabuSearch(cost, starts, 300, 3, context()), cost), optimum, 1e-9);
    }
  }
}

TEST(Classical, DescentEndsWhereNoFlipHelps) {
  const Hamiltonian cost = randomCost({60, 400, 4, 60}, 1);
  RandomStream random(1, 0);
  const Samples starts = randomSamples(cost.size, 20, random);
  const Samples ends = descend(cost, starts, context());
  for (size_t shot = 0; shot < starts.size(); ++shot) {
    const double energy = cost.energy(ends.row(shot));
    EXPECT_LT(energy, cost.energy(starts.row(shot)));
    for (uint32_t spin = 0; spin < cost.size; ++spin) {
      const uint64_t flipped = ends.row(shot)[0] ^ uint64_t { 1 } << spin;
      EXPECT_GE(cost.energy({&flipped, 1}), energy - 1e-9);
    }
  }
}

TEST(Classical, NoResultDependsOnTheThreads) {
  const Hamiltonian cost = randomCost({60, 400, 3, 60}, 2);
  const Samples one = anneal(cost, 50, {.sweeps = 5}, context(1));
  const Samples three = anneal(cost, 50, {.sweeps = 5}, context(3));
  for (size_t shot = 0; shot < one.size(); ++shot)
    EXPECT_EQ(one.row(shot)[0], three.row(shot)[0]);
}

TEST(Classical, ExactSolvesALongChainAsATransferMatrixDoes) {
  const Result result = run(R"(
    import std.classical
    let n = 5000
    let (field, triple) = (normal(n), normal(n))
    problem Chain {
      spin s[n]
      minimize sum(field[i] * s[i] + triple[i] * s[i - 2] * s[i - 1] * s[i] for i in 2..n)
    }
    solve Chain with exact()
    var lowest = zeros(4)
    for i in 2..n {
      let before = lowest
      lowest = [min([before[2 * a + b] + (1 - 2 * c) * (field[i] + triple[i] * (1 - 2 * a) * (1 - 2 * b))
                     for a in 0..2]) for b in 0..2 for c in 0..2]
    }
    report expected = min(lowest)
  )");
  EXPECT_NEAR(result.solution->objective, realOf(result, "expected"), 1e-7);
}

TEST(Classical, BranchAndBoundSeesSmallStepsAmongWideBoundsAndStopsAtTheTarget) {
  const std::string imports = "import std.classical\nimport std.problems\nimport std.random\n";
  EXPECT_NEAR(run(imports +
                  "problem P { integer x in -10000..=10000; minimize 0.1 * x^4 - 3 * x^2 + x }\n"
                  "solve P with branch_and_bound()")
                  .solution->objective,
              -26.4, 1e-9);
  EXPECT_GE(
      run(imports + "solve independent_set(erdos_renyi_graph(300, 0.05)) with branch_and_bound()",
          {.target = 3})
          .solution->objective,
      3);
}

TEST(Classical, ExactRefusesWhatIsWideAndLargeAndNamesAnotherMethod) {
  EXPECT_THAT(errorOf("import std.classical\nimport std.random\n"
                      "solve sherrington_kirkpatrick(60) with exact()"),
              testing::HasSubstr("anneal"));
}

} // namespace
} // namespace qopt::test
