#include "test/Support.h"

namespace qopt::test {
namespace {

using Cases = std::vector<std::pair<std::string, std::string>>;

/// Runs the statements, and then compares each expression's value as text.
void check(std::string source, const Cases &cases) {
  for (size_t index = 0; index < cases.size(); ++index)
    source += "\nreport r" + std::to_string(index) + " = " + cases[index].first;
  const Result result = run(source);
  for (size_t index = 0; index < cases.size(); ++index)
    EXPECT_EQ(toString(reportOf(result, "r" + std::to_string(index)), 12), cases[index].second)
        << cases[index].first;
}

TEST(Language, ArithmeticFollowsPython) {
  check("let a = 3",
        {{"-a^2", "-9"},
         {"2^3^2", "512"},
         {"2^-1", "0.5"},
         {"7 / 2", "3.5"},
         {"[-7 // 2, 7 // -2, -7 % 3, 7 % -3]", "[-4, -4, 2, -2]"},
         {"[-7.5 // 2, -7.5 % 2, 1 // 0.1]", "[-4, 0.5, 9]"},
         {"(-2)^63", "-9223372036854775808"},
         {"1_000 + .5 + 1e2", "1100.5"},
         {"round([0.5, 1.5, -2.6])", "[0, 2, -3]"},
         {"(floor(-1.5), ceil(-1.5), int(-1.5), round(2^62 + 1))",
          "[-2, -1, -1, 4611686018427387905]"},
         {"(abs(-2), sign([-0.5, 0, 3]), max(1, 2.5), min([3, 1, 2]))", "[2, [-1, 0, 1], 2.5, 1]"},
         {"(min(inf, 2), -inf + 1, cos(pi))", "[2, -inf, -1]"},
         {"(1 < a <= 3, 1 < a < 2, not a == 3 or true and false)", "[true, false, false]"},
         {"a > 5 and [1][a] == 0", "false"},
         {"0..a - 1", "[0, 1]"},
         {"(1..=a, a..0, range(5, 0, -2))", "[[1, 2, 3], [], [5, 3, 1]]"}});
}

TEST(Language, ArraysWorkElementByElement) {
  check(
      "let a = [1, 2, 3]\nlet m = [[1, 2], [3, 4]]",
      {{"a * 2 + [0.5, 0, 0]", "[2.5, 4, 6]"},
       {"(m * m - 1, sum(m), m[1, 0])", "[[[0, 3], [8, 15]], [4, 6], 3]"},
       {"(m[0..2, 0], m[0..2][0], m[[1], -1], a.sum())", "[[1, 3], [1, 2], [4], 6]"},
       {"(mean(a > 2), linspace(-1, 0.1, 4)[-1] == 0.1, samples([[0], [1]])[-1])",
        "[0.333333333333, true, [1]]"},
       {"(a[[2, 0]], a[1..3], a[-1])", "[[3, 1], [2, 3], 3]"},
       {"(a > 1, a == [1, 2, 3.0], a != [1], sum(a > 1))", "[[false, true, true], true, true, 2]"},
       {"(2 in a, 2.5 in a, (1, 2) not in [(1, 2)])", "[true, false, false]"},
       {"[(i, j) for i in 0..3 if i != 1 for j in 0..i]", "[[2, 0], [2, 1]]"},
       {"(sum(x for x in a if x > 9), product(a), mean(a), dot(a, a))", "[0, 6, 2, 14]"},
       {"(any(a[i] == 2 for i in 0..9), all(a > 1), all(x > 0 for x in a))", "[true, false, true]"},
       {"(sorted([(2, 1), (1, 5)]), argsort([3.5, 1, 2]), argmax([1, 5, 5]))",
        "[[[1, 5], [2, 1]], [1, 2, 0], 1]"},
       {"(zip(a, reversed(a))[0], enumerate([\"x\"]), concat(a, [4]))",
        "[[1, 3], [[0, \"x\"]], [1, 2, 3, 4]]"},
       {"(sorted(shuffled(0..50)) == (0..50), shuffled(0..50) == (0..50))", "[true, false]"},
       {"(linspace(0, 1, 3), max(a, 2), a.len())", "[[0, 0.5, 1], [2, 2, 3], 3]"}});
}

TEST(Language, AssignmentNeverChangesACopy) {
  check(R"(
    var a = [1, 2, 3]
    let before = a
    a[0] = 9
    a[[1, 2]] = a[[2, 1]]
    a[-1] += 10
    var m = [zeros(2), zeros(2)]
    m[1] = m[0]
    m[0][1] = 5
    m[1, 0] -= m[0][1]
    m[0][0..2] *= 2
    var r = {count: 1, items: [a]}
    let old = r
    r.items[0][0..2] = 0
    r.count += 1
    var (p, q) = (1, 2)
    (p, q) = (q, p)
    var twice = [1, 2]
    twice = concat(twice, twice)
    twice[twice - 1] = twice * 3
    var H = Z[0]
    let first = H
    H += H
    H = H * H + H
    fn changed(values: int[]) { var own = values; own[0] = -1; own }
    var names: string[] = []
    for n in before { names = append(names, "n" + str(n)) }
  )",
        {{"(before, a, changed(a), a)", "[[1, 2, 3], [9, 3, 12], [-1, 3, 12], [9, 3, 12]]"},
         {"m", "[[0, 10], [-5, 0]]"},
         {"[old, r]", "[{count: 1, items: [[9, 3, 12]]}, {count: 2, items: [[0, 0, 12]]}]"},
         {"(p, q, twice)", "[2, 1, [3, 6, 1, 2]]"},
         {"[first, H]", "[\"Z0\", \"4 + 2 Z0\"]"},
         {"names", "[\"n1\", \"n2\", \"n3\"]"}});
}

TEST(Language, ControlFlow) {
  check(R"(
    var seen: int[] = []
    for i in 0..10 {
      let scratch = [i]
      if i % 2 == 0 { continue } else if i > 6 { break }
      for j in scratch { if j == 3 { break }; seen = append(seen, j) }
    }
    var n = 27
    var steps = 0
    while n != 1 { n = if n % 2 == 0 { n // 2 } else { 3 * n + 1 }; steps += 1 }
    var x = 1.0
    if sum([int(j == n) for j in 0..3]) == 1 and any(j > 1 for j in seen) { x += 1 }
    iterate round in 0..100 {
      let next = (x + 2 / x) / 2
      track change = abs(next - x)
      x = next
    }
    until change < 1e-9
    var least = inf
    iterate i in 1..4 { track least = min(least, i) }
    assert least == 1
    fn find(rows: int[][], wanted: int) {
      for (i, row) in enumerate(rows) { if wanted in row { return i } }
      -0.5
    }
    fn spin() -> int { var i = 0; while true { i += 1; if i == 4 { return i } } }
  )",
        {{"(seen, steps, x)", "[[1, 5], 111, 1.41421356237]"},
         {"(find([[1], [2]], 2), find([], 2), spin())", "[1, -0.5, 4]"}});
}

TEST(Language, FunctionsAreValues) {
  check(R"(
    let offset = [100]
    fn scaled(x: real, by: real = 2, plus: real = by + offset[0]) => x * by + plus
    fn fib(n: int) -> int => if n < 2 { n } else { fib(n - 1) + fib(n - 2) }
    fn fact(n: int) { if n == 0 { return 1 }; n * fact(n - 1) }
    fn twice(f: fn(real) -> real, x: real) => f(f(x))
    fn adder(k: int[]) => fn(x: int) => fn() => x + k[0] + offset[0]
    fn outer(k: int) { fn inner(x: int, y: int = k) => x - y; inner(y = 1, x = 5) + inner(0) }
    var later = 1
    let captured = fn() => later
    later = 2
    let best = [1, 2]
    let (start, with, round) = (1, 2, 3)
  )",
        {{"(scaled(1), scaled(by = 3, x = 1), scaled(1, 1, 1))", "[104, 106, 2]"},
         {"(fib(15), fact(10), outer(10))", "[610, 3628800, -6]"},
         {"(twice(sqrt, 16), twice(scaled, 0), twice(fn(x) => x * later, 3))", "[2, 306, 12]"},
         {"(adder([10])(1)(), captured(), {f: adder}.f([1])(1)())", "[111, 1, 102]"},
         {"(start + with + round + round(1.2), best(samples([1]), Z[0]), best)",
          "[7, [1], [1, 2]]"}});
}

TEST(Language, HamiltoniansGraphsAndSamples) {
  check(R"(
    let H = (Z[0] + 2 * Z[1])^2 - X[3] / 2 + 1
    let G = graph([5, 9, 2], [(5, 9), (2, 9)], edge_weights = [1.5, -2])
    let cost = Z[0] - 2 * Z[1]
    let found = samples([[0, 0], [1, 0], [0, 1], [1, 0]])
    method both(H: hamiltonian, inner: method(hamiltonian)) { yield inner(H); yield samples([1, 1]) }
    method fixed(H: hamiltonian, rows: int = 4) { yield found[0..rows] }
  )",
        {{"(H, H.size, H.constant)", "[\"6 - 0.5 X3 + 4 Z0 Z1\", 4, 6]"},
         {"H.terms[0]", "{coefficient: -0.5, qubits: [3], letters: \"X\", operator: \"X3\"}"},
         {"(G.nodes, G.edges, G.weight(9, 2), neighbours(G, 9), has_edge(G, 5, 2))",
          "[[5, 9, 2], [[5, 9], [2, 9]], -2, [5, 2], false]"},
         {"(energies(found, cost), mean_spins(found), found[2])",
          "[[-1, -3, 3, -3], [0, 0.5], [0, 1]]"},
         {"(lowest(found, cost, fraction = 0.6), lowest(found, cost, 1))",
          "[[[1, 0], [1, 0], [0, 0]], [[1, 0]]]"},
         {"len(lowest(found, cost, fraction = 1))", "4"},
         {"both(cost, fixed)", "[[0, 0], [1, 0], [0, 1], [1, 1]]"},
         {"both(cost, inner = fn(H) => fixed(H, rows = 1))", "[[0, 0], [1, 1]]"}});
}

TEST(Language, ProblemsKeepTheirConstantOrderAndLabels) {
  check(R"(
    fn square(p: polynomial) => p * p
    problem A { spin s[2]; binary x[[7, 3]]; maximize square(s[0] - 2 * s[1]) + 2 * x[3] }
    problem B {
      binary y[2, 2]
      for i in 0..2 { require sum(y[i]) == 1 with penalty = 2 * (i + 1) }
    }
    problem D { binary x; minimize x; require 0.1 * x + 0.2 <= 0.3; require 0.1 * 3 * x <= 0.3 }
    problem E { binary x[2]; require 0.1 * sum(x) + 100.2 <= 100.3; require 0.1 * x[0] + 10.2 == 10.3 }
    problem C { integer n in 2..=4; minimize n }
  )",
        {{"(A.hamiltonian, A.hamiltonian.size)", "[\"-6 + Z3 + 4 Z0 Z1\", 4]"},
         {"B.hamiltonian", "3 + Z0 Z1 + 2 Z2 Z3"},
         {"(D.hamiltonian, decode(E, 0..0).values)", "[\"0.5 - 0.5 Z0\", [1, 0]]"},
         {"C.hamiltonian", "3 - 0.5 Z0 - 0.5 Z1"}});
}

TEST(Language, CircuitsStartInEachWayAndCallEachOther) {
  check(
      R"(
    fn near(values: real[]) => round(values * 1000)
    circuit flip(q: int) { x(q) }
    circuit basis(x: int[]) { start bits(x); x(0); flip(2) }
    circuit tilted() { start ry([0, pi / 3]) }
    circuit lowest_of(H: hamiltonian) { start ground(H) }
    circuit chosen() { start dicke(3, 1) }
    let field = 3 * X[0] + 4 * Z[0] - 2 * Y[1] + X[1] - 2 * Z[1] - Z[2]
  )",
      {{"(sample(basis([0, 1, 1]), 2), basis([0, 0, 0]).size)", "[[[1, 1, 0], [1, 1, 0]], 3]"},
       {"near(spins(tilted()))", "[1000, 500]"},
       {"expect(lowest_of(field), field)", "-9"},
       {"near(probabilities(chosen()))", "[0, 333, 333, 0, 333, 0, 0, 0]"},
       {"distribution(chosen(), Z[0])",
        "[{energy: -1, probability: 0.333333333333}, {energy: 1, probability: 0.666666666667}]"}});
}

TEST(Language, ACompoundAssignmentReadsTheOldValueFirst) {
  check(R"(var z = 1; z += if true { z = 10; 1 } else { 0 }
           var q = 8.0; q /= if true { q = 1; 2 } else { 0 }
           var a = [1, 2, 3]; a[1] *= if true { a = [7, 8, 9]; 5 } else { 0 }
           var b = [1, 2, 3]; b[0..2] -= if true { b[0] = 50; b[2] = 60; 1 } else { 0 }
           var r = {n: [1], m: 2}; r.n += if true { r = {n: [5], m: 6}; 1 } else { 0 }
           var (s, t) = (1, 2); (s, t) += if true { t = 20; (3, 4) } else { (0, 0) })",
        {{"(z, q, s, t)", "[2, 4, 4, 6]"},
         {"(a, b)", "[[7, 10, 9], [0, 1, 60]]"},
         {"r", "{n: [2], m: 6}"}});
}

TEST(Language, AColumnCanBeAssigned) {
  check(R"(let first = [[1, 2], [3, 4, 5], [6, 7]]
           var a = first; a[0..2, 0] = [8, 9]
           var b = first; b[[2, 1], -1] = 0
           var c = first; c[[0, 0, 2], 1] += [10, 20, 30]
           var d = [[[1.5, 2]], [[3.0, 4]]]; d[0..2, 0, 1] = [5, 6]; d[1, 0..1, 0] *= 3)",
        {{"first", "[[1, 2], [3, 4, 5], [6, 7]]"},
         {"a", "[[8, 2], [9, 4, 5], [6, 7]]"},
         {"b", "[[1, 2], [3, 4, 0], [6, 0]]"},
         {"c", "[[1, 22], [3, 4, 5], [6, 37]]"},
         {"d", "[[[1.5, 5]], [[9, 6]]]"}});
  EXPECT_THAT(errorOf("var m = [[1], [2]]; m[0..2, 0] = [7]"),
              testing::HasSubstr("differ in length"));
  EXPECT_THAT(errorOf("var m = [[1], [2]]; m[0..2, 1] = 7"), testing::HasSubstr("out of range"));
}

TEST(Language, ARangeMayEndAtTheLargestInt) {
  check(R"(let big = 9223372036854775807
           var rounds = 0
           for i in (big - 2)..=big { rounds += 1; continue }
           iterate i in big..=big { rounds += 10 })",
        {{"rounds", "13"},
         {"big - ((big - 1)..=big)", "[1, 0]"},
         {"[big - i for i in (big - 1)..=big]", "[1, 0]"},
         {"(len(big..=big - 1), sum(1 for i in 3..=2))", "[0, 0]"}});
}

TEST(Language, RealTakesABoolAndStaysAValue) {
  check("let convert = real",
        {{"(real(true) / 2, real([false, true]), convert(3))", "[0.5, [0, 1], 3]"}});
}

TEST(Language, AFieldThatWasReadFollowsChangesOfItsOwner) {
  check(R"(let G = graph(0..3, [(0, 1), (2, 1)], [1.5, -2])
           var weights = [0.0]
           var H = Z[0]
           var seen: real[] = []
           for i in 0..3 {
             weights = G.edge_weights
             weights[0] += 1
             for again in 0..3 { seen = append(seen, H.terms[-1].coefficient + len(H.coefficients)) }
             H = 2 * H + Z[0]
           })",
        {{"(weights, G.edge_weights)", "[[2.5, -2], [1.5, -2]]"},
         {"seen", "[2, 2, 2, 4, 4, 4, 8, 8, 8]"}});
}

TEST(Language, ALargeLiteralKeepsItsValues) {
  std::string rows;
  for (int row = 0; row < 20; ++row)
    rows += "{n: " + std::to_string(row - 3) +
            ", x: [-0.5, 2], on: " + (row % 3 ? "true" : "false") + ", name: \"r" +
            std::to_string(row) + "\"}, ";
  check("fn table() => [" + rows + "]\nvar changed = table(); changed[1].x[0] = 7",
        {{"changed[1]", "{n: -2, x: [7, 2], on: true, name: \"r1\"}"},
         {"table()[1].x", "[-0.5, 2]"},
         {"changed[18]", "{n: 15, x: [-0.5, 2], on: false, name: \"r18\"}"}});
}

TEST(Language, ALongFunctionRunsItsLoopsAndLocatesItsErrors) {
  constexpr int lines = 400;
  std::string source = "fn twice(n: int) => 2 * n\nvar x = [1.0, 2.0]\nvar total = 0\n";
  for (int line = 0; line < lines; ++line)
    source += "x = x + " + std::to_string(line) + ".5\n";
  source += "for i in 0..100 { if i == 10 { break }; total += twice(i); x[0] += 1 }\n";
  check(source, {{"(x, total)", "[[80011, 80002], 90]"}});
  EXPECT_THAT(errorOf(source + "for i in 0..3 { total += floor(x[i]) }"),
              testing::StartsWith("test.qopt:405:34: error: index 2"));
}

} // namespace
} // namespace qopt::test
