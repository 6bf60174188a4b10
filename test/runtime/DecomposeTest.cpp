#include "test/Support.h"

namespace qopt::test {
namespace {

using testing::HasSubstr;

const std::string imports = "import std.classical\nimport std.dcqo\nimport std.decompose\n"
                            "import std.problems\nimport std.qaoa\nimport std.random\n";

TEST(Decompose, APartGivenTheOthersHasTheWholeEnergy) {
  run(imports + R"(
    let H = labs(9).hamiltonian + three_body_chain(10).hamiltonian + 0 * Z[10]
    fn own(H: hamiltonian, cut: int) => [reversed(0..cut), 0..0, cut..H.size]
    for split in [decompose H by random_blocks(3), decompose H by min_cut_blocks(4), decompose H by own(4),
                  decompose H by own(H, 2), decompose H by fn(H: hamiltonian) => [0..H.size]] {
      let found = random_samples(H.size, 20)
      for bits in found {
        for part in split.parts {
          assert abs(energies(samples(bits[part.qubits]), part.given(1 - 2 * bits))[0] - energies(samples(bits), H)[0]) < 1e-10
        }
      }
      let joined = split.combine([samples([bits[part.qubits] for bits in found]) for part in split.parts])
      assert all(joined[row] == found[row] for row in 0..20)
    }
  )");
}

TEST(Decompose, CasesCoverEveryAssignment) {
  run(imports + R"(
    let H = three_body_chain(7).hamiltonian
    let split = decompose H by freeze([5, 1])
    assert split.parts[1].spins == [0.0, 1, 0, 0, 0, -1, 0] and split.parts[1].qubits == [0, 2, 3, 4, 6]
    let sets = [random_samples(5, k) for k in 1..=4]
    let wanted = [e for (part, set) in zip(split.parts, sets) for e in energies(set, part.hamiltonian)]
    assert max(abs(energies(split.combine(sets), H) - wanted)) < 1e-12
  )");
}

TEST(Decompose, MinCutFindsPlantedClustersInBlocksOfEqualSize) {
  run(imports + R"(
    let order = shuffled(0..30)
    let H = sum((if i // 10 == j // 10 { 1 } else { 0.01 }) * Z[order[i]] * Z[order[j]] for i in 0..30 for j in i + 1..30)
    assert sorted(min_cut_blocks(H, 3)) == sorted([sorted(order[k..k + 10]) for k in [0, 10, 20]])
    for cost in [H, Z[29], Z[0] * Z[29]] {
      for K in [1, 7, 29, 30] { assert all(abs(len(block) - 30 / K) < 1 for block in min_cut_blocks(cost, K)) }
    }
  )");
}

TEST(Decompose, PartsOfOneStructureShareACircuit) {
  const Result result = run(imports + R"(
    let split = decompose sherrington_kirkpatrick(32).hamiltonian by random_blocks(8)
    for part in split.parts { let found = sample(layers(part.given(uniform(32)), [0.1], [0.2]), 1) }
  )");
  EXPECT_EQ(result.statistics.circuitsCompiled, 1U);
}

TEST(Decompose, RefusesWhatIsNoDecomposition) {
  for (const auto &[strategy, message] :
       {std::pair{"random_blocks(21)", "20 qubits cannot fill 21 blocks"},
        {"min_cut_blocks(21)", "20 qubits cannot fill 21 blocks"},
        {"[0..7, 8..20]", "qubit 7 is in no block"},
        {"[0..8, 7..20]", "qubit 7 is listed twice"},
        {"[0..21]", "names qubit 20"},
        {"freeze([3, 3])", "qubit 3 is listed twice"},
        {"freeze(0..17)", "the limit is 2^16"},
        {"3", "this strategy gives an int"}})
    EXPECT_THAT(errorOf(std::string("let split = decompose Z[19] by ") + strategy),
                testing::AllOf(testing::StartsWith("test.qopt:1:"), HasSubstr(message)));
}

TEST(Decompose, AnyInnerMethod) {
  const auto gapOf = [](const std::string &method) {
    const Result result =
        run(imports + "let P = three_body_chain(14, 1)\nsolve P with " + method +
            "\nreport optimum = energies(exact(P.hamiltonian), P.hamiltonian)[0]");
    return result.solution->objective - realOf(result, "optimum");
  };
  for (const char *method : {"frozen(exact, 3)", "frozen(fn(H) => bf_dcqo(H, 200))", "frozen()",
                             "blockwise(fn(H) => frozen(H, exact), 1)", "rqaoa(rest = 14)"})
    EXPECT_NEAR(gapOf(method), 0, 1e-12) << method;
}

TEST(Rqaoa, SolvesARingOfAnySigns) {
  // Bravyi et al. prove that it is exact there.
  const Result result = run(imports + R"(
    let P = ising(graph(0..30, [(i, (i + 1) % 30) for i in 0..30], sign(normal(30))))
    solve P with rqaoa(rest = 3)
    report optimum = energies(exact(P.hamiltonian), P.hamiltonian)[0]
  )");
  EXPECT_EQ(result.solution->objective, realOf(result, "optimum"));
}

} // namespace
} // namespace qopt::test
