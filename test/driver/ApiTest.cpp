#include <gmock/gmock.h>
#include <qopt/qopt.h>

#include <cmath>
#include <future>

namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::Pair;

std::string errorsOf(const qopt::Result &result) {
  std::string text;
  for (const qopt::Diagnostic &diagnostic : result.diagnostics)
    text += diagnostic.text;
  return text;
}

qopt::Model smallModel() {
  qopt::Model model;
  const auto x = model.binary("x");
  const auto s = model.spin("s");
  const auto n = model.integer("n", -2, 3);
  model.maximize(3 * x * n - (n - 1) * (n - 1) / 2 - s * x + 0.25 * s);
  model.require(x + n <= 3, "cap");
  model.require(n * s >= -5);
  return model;
}

TEST(Api, SolvesAModelFromOperators) {
  const qopt::Result result = qopt::solve(smallModel(), {}, {{{"method", "exact"}}});
  ASSERT_TRUE(result.ok()) << errorsOf(result);
  EXPECT_EQ(result.objective, 6.25);
  EXPECT_THAT(result.solution, ElementsAre(Pair("x", 1), Pair("s", -1), Pair("n", 2)));

  qopt::Model other;
  qopt::Model copy = other;
  const auto own = other.binary("a");
  const auto foreign = copy.binary("a");
  EXPECT_THROW(other.minimize(foreign), std::invalid_argument);
  EXPECT_THROW(own + foreign, std::invalid_argument);
  EXPECT_THROW(other.minimize(own / 0), std::exception);
  EXPECT_THROW(other.spin("a"), std::invalid_argument);
}

TEST(Api, FaultsAreValues) {
  const auto broken = qopt::Program::fromSource("let a = 1\nlet b = c", "mine.qopt");
  ASSERT_EQ(broken.diagnostics().size(), 1U);
  const qopt::Diagnostic &found = broken.diagnostics()[0];
  EXPECT_EQ(std::tie(found.file, found.line, found.column), std::tuple("mine.qopt", 2U, 9U));
  EXPECT_FALSE(broken.run().ok());

  const auto program =
      qopt::Program::fromSource("input n: int[]\nreport first = 1\nreport r = 1 // n[0]");
  const qopt::Result failed = program.run({{"n", std::vector{0}}});
  EXPECT_FALSE(failed.ok());
  EXPECT_EQ(failed.reports.at("first").integer(), 1);
  EXPECT_THAT(errorsOf(program.run({{"n", std::vector{0.5}}})),
              HasSubstr("type int, but found 0.5"));
  EXPECT_THAT(errorsOf(program.run({{"n", smallModel()}})), HasSubstr("but found a model"));
  EXPECT_THAT(errorsOf(program.run({{"m", 1}})), HasSubstr("no such input"));
  EXPECT_THAT(errorsOf(program.run({}, {{{"threads", 0}}})), HasSubstr("--threads"));
  EXPECT_THAT(errorsOf(program.run({}, {{{"help", true}}})), HasSubstr("no option 'help'"));
  EXPECT_THAT(errorsOf(qopt::solve(qopt::Graph{{1}, {{1, 2}}}, {}, {{{"as", "mis"}}})),
              HasSubstr("2"));
}

TEST(Api, ProgramsCallTheirHost) {
  const auto program = qopt::Program::fromSource(R"(input distance: fn(real[], string) -> real
    input offset: fn() -> int = fn() => 7
    let best = tune (x = [0.0, 0]) with bobyqa() { distance(x, "squared") + offset() }
    report found = append(best.x, best.value))");
  const qopt::Value::Function distance = [](const qopt::Value::List &arguments) -> qopt::Value {
    const auto &x = arguments[0].list();
    return arguments[1].text() == "squared"
               ? std::pow(x[0].real() - 1, 2) + std::pow(x[1].real() + 2, 2)
               : 0;
  };
  const qopt::Result result = program.run({{"distance", distance}});
  ASSERT_TRUE(result.ok()) << errorsOf(result);
  for (size_t index = 0; const double expected : {1, -2, 7})
    EXPECT_NEAR(result.reports.at("found").list()[index++].real(), expected, 1e-5);

  const auto outcomeOf = [&](const qopt::Value::Function &function) {
    return errorsOf(program.run({{"distance", function}}));
  };
  EXPECT_THAT(outcomeOf([](const auto &) -> qopt::Value { throw std::runtime_error("no luck"); }),
              HasSubstr("'distance' failed: no luck"));
  EXPECT_THAT(outcomeOf([](const auto &) -> qopt::Value { throw 3; }), HasSubstr("unknown type"));
  EXPECT_THAT(outcomeOf([](const auto &) -> qopt::Value { return std::nan(""); }),
              HasSubstr("expected a value of the type real"));
}

TEST(Api, CancellingKeepsTheBestSoFar) {
  qopt::Options options;
  const qopt::Value::Function stop = [&](const auto &) {
    options.cancellation.cancel();
    return qopt::Value();
  };
  const qopt::Result result = qopt::Program::fromSource(R"(input P: model
    input stop: fn()
    method stuck(H: hamiltonian) { yield random_samples(H.size, 500); stop(); while true { } }
    solve P with stuck())")
                                  .run({{"P", smallModel()}, {"stop", stop}}, options);
  EXPECT_TRUE(result.wasCancelled && result.ok()) << errorsOf(result);
  EXPECT_EQ(result.objective, 6.25);
}

TEST(Api, ThreadsShareAProgram) {
  const auto program = qopt::Program::fromSource(R"(import std.qaoa
    input P: model
    solve P with qaoa(p = 1, shots = 50)
    report gates = two_qubit_gates(layers(P.hamiltonian, [0.1], [0.2]), "all:9")
    report draw = uniform())");
  const qopt::Values inputs{{"P", smallModel()}};
  const auto draw = [&](int seed) {
    const qopt::Result result = program.run(inputs, {{{"seed", seed}}});
    return result.json.substr(0, result.json.find("seconds"));
  };
  std::vector<std::future<std::string>> runs(6);
  for (int seed = 0; seed < 6; ++seed)
    runs[seed] = std::async(std::launch::async, draw, seed % 3);
  for (int seed = 0; seed < 6; ++seed)
    EXPECT_EQ(runs[seed].get(), draw(seed % 3));
  EXPECT_NE(draw(0), draw(1));
}

TEST(Api, CallsAFunctionOfALiveRun) {
  const qopt::Session session = qopt::Program::fromSource(R"(input scale: real
      circuit turned(angles: real[]) { start ry(angles) }
      fn spin(angles: real[], qubit: int = 1) => scale * expect(turned(angles), Z[qubit])
      fn stuck() { while true { } })")
                                    .start({{"scale", 3}});
  const auto check = [&] {
    const qopt::CallResult found =
        session.call("spin", {{"angles", std::vector{0.2, 0.9}}}, {.gradientBy = {"angles"}});
    ASSERT_TRUE(found.ok());
    EXPECT_NEAR(found.value->real(), 3 * std::cos(0.9), 1e-12);
    EXPECT_THAT(found.gradient.at(0).reals(),
                testing::Pointwise(testing::DoubleNear(1e-12), {0.0, -3 * std::sin(0.9)}));
  };
  check();
  EXPECT_THAT(session.call("spin", {{"angles", std::vector{0.2}}}).diagnostics.at(0).message,
              HasSubstr("acts on qubit 1"));
  check();
  EXPECT_TRUE(session.call("stuck", {}, {.shouldStop = [] { return true; }}).wasCancelled);
  check();
  EXPECT_THAT(session.call("spinn").diagnostics.at(0).help, HasSubstr("spin"));
  session.close();
  EXPECT_FALSE(session.begin().ok());
}

TEST(Api, PacksArraysOnlyOnRequest) {
  const auto program = qopt::Program::fromSource("report rows = [[1.5, 2], [3, 4], [5, 6]]");
  EXPECT_EQ(program.run().reports.at("rows").list().at(2).list().at(0).real(), 5);
  const qopt::Value rows = program.run({}, {.packsArrays = true}).reports.at("rows");
  EXPECT_THAT(std::get<qopt::PackedArray>(rows.data).shape, ElementsAre(3, 2));
  EXPECT_THAT(rows.reals(), ElementsAre(1.5, 2, 3, 4, 5, 6));
}

TEST(Api, EmitsAndDecodes) {
  const qopt::Graph path{{0, 1, 2}, {{0, 1}, {1, 2}}, {}, {1, 5, 2}, {"a", "b", "c"}};
  const qopt::Result compiled =
      qopt::compile(path, {{"p", 1}}, {{{"as", "mis"}, {"device", "line:3"}, {"emit", "quil"}}});
  ASSERT_EQ(compiled.circuits.size(), 1U) << errorsOf(compiled);
  EXPECT_THAT(compiled.circuits[0].text, HasSubstr("MEASURE"));
  const qopt::Result decoded =
      qopt::decode(compiled.circuits[0].manifest, R"({"100": 3, "010": 1})");
  EXPECT_THAT(decoded.solution, ElementsAre(Pair("x[a]", 0), Pair("x[b]", 1), Pair("x[c]", 0)));
  EXPECT_EQ(decoded.samples.at(1).count, 3);
}

} // namespace
