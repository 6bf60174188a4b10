#include "test/Support.h"

namespace qopt::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::Pair;

const std::string denseCost = R"(import std.qaoa
  let H = sum(normal() * Z[i] * Z[j] for i in 0..17 for j in 0..i) + sum(normal() * Z[i] for i in 0..17)
)";

const std::string pick = R"(
  problem Pick {
    binary x[3]
    spin s
    maximize 5 * x[0] + 4 * x[1] + 3 * x[2] + s / 2
    require one: sum(x) <= 1
  }
)";

TEST(Run, OneSeedGivesOneResultOnAnyNumberOfThreads) {
  const std::string source = denseCost + R"(
    fn energy(a: real[]) => expect(layers(H, [a[0]], [a[1]]), H)
    let state = layers(H, [0.1, 0.2], [-0.4, -0.2])
    report all = (expect(state, H), spins(state), sample(state, 20), gradient(energy, [0.1, -0.3]))
    assert str(sample(state, 20)) != str(sample(state, 20))
  )";
  const Result first = run(source, {.seed = 5, .threads = 1});
  EXPECT_EQ(first.reports, run(source, {.seed = 5, .threads = 3}).reports);
  EXPECT_NE(first.reports, run(source, {.seed = 6, .threads = 1}).reports);
}

TEST(Run, AStateIsSimulatedOnceAndOnlyWhenMeasured) {
  const Result result = run(R"(import std.qaoa
    let H = Z[0] * Z[1] + Z[2]
    let unused = layers(Z[200], [1], [1])
    for weight in [0, 0.5, 2] {
      let state = layers(H + weight * Z[0], [weight], [0.3])
      report all = (expect(state, H), spins(state), len(sample(state, 7)))
    }
  )");
  EXPECT_EQ(result.statistics.circuitRuns, 3U);
  EXPECT_EQ(result.statistics.circuitsCompiled, 1U);
  EXPECT_EQ(result.statistics.shots, 21U);
}

TEST(Run, StatesThatDoNotFitTogetherAreSimulatedAgain) {
  const std::string source = denseCost + R"(
    let states = [layers(H, [gamma], [-0.3]) for gamma in [0.1, 0.2, 0.3]]
    report energies = [expect(state, H) for _ in 0..2 for state in states]
  )";
  const Result tight = run(source, {.memoryLimit = 4 << 20});
  EXPECT_EQ(tight.statistics.usage.simulations, 6U);
  EXPECT_THAT(realsOf(tight, "energies"),
              testing::Pointwise(testing::DoubleNear(1e-12), realsOf(run(source), "energies")));
}

TEST(Run, RefusesAStateThatIsTooLargeWithItsSize) {
  const auto errorAt = [](int qubits, const std::string &gate = "rx") {
    return errorOf("circuit c(n: int) { start bits(repeat([0], n)); " + gate +
                       "(1, 0) }\nreport s = spins(c(" + std::to_string(qubits) + "))",
                   {.memoryLimit = 1 << 30, .simulator = SimulatorChoice::StateVector});
  };
  EXPECT_THAT(errorAt(40), HasSubstr("test.qopt:2:12: error: the state of 40 qubits needs 16 TiB"));
  EXPECT_THAT(errorAt(40, "ry"), HasSubstr("needs 8 TiB"));
  for (const int qubits : {27, 62, 63, 64, 65, 5000})
    EXPECT_THAT(errorAt(qubits), HasSubstr("the limit is 1 GiB"));
}

TEST(Run, ALongLoopRunsInConstantMemory) {
  const Result result = run(R"(
    var a = zeros(100)
    iterate i in 0..100001 { a = [x + 1 for x in a]; track first = int(a[0]) }
  )",
                            {.memoryLimit = 100'000});
  const History &history = result.histories.at(0);
  EXPECT_LE(history.values().size(), 10'000U);
  for (size_t point = 0; point + 1 < history.values().size(); ++point)
    ASSERT_EQ(history.values()[point], Datum{static_cast<int64_t>(1 + point * history.stride)});
  EXPECT_EQ(history.values().back(), Datum{int64_t{100001}});
}

TEST(Solve, KeepsTheBestFeasibleSampleInTheUsersTerms) {
  const Result result = run(pick + R"(
    method listed(P: model) {
      yield samples([[1, 1, 1, 0], [0, 0, 1, 0]])
      yield samples([0, 1, 0, 1])
      yield samples([[0, 0, 0, 0], [0, 0, 1, 1]])
    }
    solve Pick with listed()
  )");
  EXPECT_EQ(result.solution->objective, 3.5);
  EXPECT_THAT(result.solution->values,
              ElementsAre(Pair("x[0]", 0), Pair("x[1]", 0), Pair("x[2]", 1), Pair("s", 1)));
  EXPECT_EQ(result.statistics.meanSampledEnergy, -1.5);
}

TEST(Solve, NamesWhatAnInfeasibleAnswerViolates) {
  const Result result =
      run(pick + "solve Pick with wrong\nfn wrong(H: hamiltonian) => samples([1, 1, 0, 0])");
  EXPECT_THAT(result.solution->violated, ElementsAre("one"));
}

TEST(Solve, StopsTheMethodAtTheTarget) {
  const Result result = run(pick + R"(
    method rising(H: hamiltonian) {
      for i in [2, 1, 0] { track tried = i; yield samples([int(j == i) for j in 0..4]) }
    }
    solve Pick with rising()
  )",
                            {.target = 4.5});
  EXPECT_EQ(result.solution->objective, 4.5);
  EXPECT_EQ(result.histories.at(0).count, 2U);
}

TEST(Run, AnInterruptOrAnErrorKeepsTheBestSoFar) {
  const auto endingWith = [](const std::string &last) {
    std::atomic<bool> interrupt = false;
    return Program({"test.qopt", pick + "method m(H: hamiltonian) { yield samples([0, 1, 0, 0]); " +
                                     last + " }\nsolve Pick with m()"})
        .run({.interrupt = &interrupt, .print = [&](const std::string &) { interrupt = true; }});
  };
  const Result interrupted = endingWith("while true { print(1) }");
  EXPECT_EQ(interrupted.ending, Ending::Interrupted);
  EXPECT_EQ(interrupted.solution->objective, 4.5);
  const Result failed = endingWith("assert false");
  EXPECT_EQ(failed.ending, Ending::Failed);
  EXPECT_EQ(failed.solution->objective, 4.5);
}

TEST(Run, TheTimeLimitEndsIterateGentlyAndOtherLoopsFirmly) {
  const auto limited = [](const std::string &source) {
    const Program program({"test.qopt", source});
    program.prepare(); // Compiling counts against the limit too.
    return program.run({.timeLimit = 0.01});
  };
  const Result gentle = limited("iterate i in 0..2^62 { }\nreport after = true");
  EXPECT_TRUE(gentle.wasCutShort);
  EXPECT_EQ(gentle.reports.size(), 1U);
  EXPECT_EQ(limited("while true { }").ending, Ending::TimeLimit);
}

TEST(Run, ListsWhatPruneDropped) {
  const Result result = run(R"(
    circuit c(H: hamiltonian, angle: real) { start plus(3); evolve H by 1 with prune = angle; h(0); h(2) }
    let kept = probabilities(c(Z[0] * Z[1], 0))
    report difference = max(abs(probabilities(c(Z[0] * Z[1] + 0.01 * Z[2], 0.1)) - kept))
  )");
  EXPECT_LT(realOf(result, "difference"), 1e-15);
  EXPECT_THAT(result.dropped.at(0).terms, ElementsAre("Z2"));
  EXPECT_NEAR(result.dropped.at(0).errorBound, 0.01, 1e-6);
}

} // namespace
} // namespace qopt::test
