#include "solvers/mip/Mip.h"

#include "core/Polling.h"
#include "core/encoding/Interval.h"

#include <gmock/gmock.h>

#include <csignal>
#include <future>
#include <random>

namespace qopt {
namespace {

using testing::HasSubstr;

/// QOPT_SEEDS asks for a longer run.
int seedCount(int usual) {
  const char *wanted = std::getenv("QOPT_SEEDS");
  return wanted ? std::atoi(wanted) : usual;
}

class Draw {
public:
  explicit Draw(int seed) : random(seed) {}

  int64_t between(int64_t least, int64_t most) {
    return least + static_cast<int64_t>(random() % static_cast<uint64_t>(most - least + 1));
  }
  double real(int64_t least, int64_t most) { return static_cast<double>(between(least, most)); }

  /// Of any degree up to 4, over variables of every discrete kind.
  Model polynomialModel() {
    Model model{.sense = static_cast<Sense>(between(0, 1))};
    std::vector<uint32_t> factors;
    for (int64_t left = between(1, 6); left > 0; --left) {
      Variable variable{"v", static_cast<VariableKind>(between(0, 2))};
      if (variable.kind == VariableKind::Integer) {
        variable.lower = between(-3, 2);
        variable.upper = variable.lower + between(0, 5);
      }
      factors.push_back(model.addVariable(variable));
    }
    const double unit = std::array{1.0, 0.1, 1e-9, 3e7}[between(0, 3)];
    const auto polynomial = [&](int64_t terms, bool isWhole) {
      TermSum sum({{}, unit * real(-9, 9)});
      for (; terms > 0; --terms) {
        TermSum product({{}, unit * (real(-7, 7) + (isWhole ? 0 : std::sqrt(real(2, 99))))});
        for (int64_t degree = between(1, 4); degree > 0; --degree)
          product = multiplyPolynomials(
              product, TermSum({{factors[between(0, std::ssize(factors) - 1)]}, 1}));
        sum.add(product);
      }
      return sum;
    };
    model.objective = polynomial(between(0, 7), between(0, 2) > 0);
    for (int64_t left = between(0, 3); left > 0; --left)
      model.constraints.push_back(
          {"c", polynomial(between(1, 4), true), static_cast<Relation>(between(0, 4) % 3)});
    return model;
  }

  /// Rows whose limits some subset meets exactly, or misses by 1.
  Model knapsacks(int64_t size, int64_t largestWeight, int64_t largestValue) {
    Model model{.sense = Sense::Maximize};
    model.constraints.resize(between(1, 2));
    for (Constraint &row : model.constraints) {
      row.relation = static_cast<Relation>(between(0, 1));
      row.difference.add({{}, real(0, 1)});
    }
    for (; size > 0; --size) {
      const uint32_t item = model.addVariable({"x"});
      const bool isPacked = between(0, 1) == 1;
      model.objective.add({{item}, real(largestValue - 20, largestValue)});
      for (Constraint &row : model.constraints) {
        const double weight = real(largestWeight / 2, largestWeight);
        row.difference.add({{item}, weight});
        row.difference.add({{}, isPacked ? -weight : 0});
      }
    }
    return model;
  }

private:
  std::mt19937_64 random;
};

/// From the worst to the best.
std::vector<MipSolution> feasiblePoints(const Model &model) {
  std::vector<uint32_t> factors;
  std::vector<Interval> bounds;
  for (const Variable &variable : model.variables) {
    factors.push_back(variableFactor(variable.kind, factors.size()));
    bounds.push_back(rangeOf(variable));
  }
  std::vector<MipSolution> points;
  std::vector<int64_t> values(factors.size());
  forEachAssignment(factors, bounds, values, [&] {
    if (std::ranges::all_of(model.constraints, [&](const auto &row) { return row.holds(values); }))
      points.push_back({{values.begin(), values.end()}, evaluate(model.objective, values)});
  });
  std::ranges::sort(points, std::greater(),
                    [&](const MipSolution &point) { return model.asMinimum(point.objective); });
  return points;
}

/// Checks all that the solver says against brute force, and gives its status.
MipStatus checked(const Model &model, bool suggests = false) {
  const std::vector<MipSolution> points = feasiblePoints(model);
  const double optimum = points.empty() ? HUGE_VAL : model.asMinimum(points.back().objective);
  const double rounding = points.empty() ? 0 : 1e-14 * std::abs(optimum);
  double latest = HUGE_VAL;
  const MipResult result = solveMip(
      model,
      {.takeSuggestion = [&]() -> std::optional<std::vector<double>> {
         if (!std::exchange(suggests, false) || points.empty())
           return std::nullopt;
         return points[points.size() * 3 / 4].values;
       },
       .onSolution =
           [&](const MipSolution &found) {
             EXPECT_EQ(std::ranges::count(points, found.values, &MipSolution::values), 1);
             EXPECT_LT(model.asMinimum(found.objective), latest);
             latest = model.asMinimum(found.objective);
           },
       .onBound = [&](double bound) { EXPECT_LE(model.asMinimum(bound), optimum + rounding); }});
  EXPECT_NE(result.status, points.empty() ? MipStatus::Optimal : MipStatus::Infeasible);
  EXPECT_NE(result.status, MipStatus::Unbounded);
  if (result.status == MipStatus::Optimal) {
    EXPECT_NEAR(model.asMinimum(result.solution.value().objective), optimum, rounding);
    EXPECT_EQ(result.bound, result.solution->objective);
  }
  return result.status;
}

Variable continuous(std::string name, double lower, double upper) {
  return {.name = std::move(name),
          .kind = VariableKind::Continuous,
          .realLower = lower,
          .realUpper = upper};
}

TermSum sumOf(std::initializer_list<Term> terms) {
  TermSum sum;
  for (const Term &term : terms)
    sum.add(term);
  return sum;
}

TEST(Mip, SolvesPolynomialModelsAsBruteForceDoes) {
  for (int seed = 0; seed < seedCount(150); ++seed) {
    SCOPED_TRACE(seed);
    EXPECT_NE(checked(Draw(seed).polynomialModel(), seed % 3 == 0), MipStatus::Stopped);
  }
}

TEST(Mip, IsExactWhereOneUnitIsBelowItsTolerances) {
  for (int seed = 0; seed < seedCount(20); ++seed) {
    SCOPED_TRACE(seed);
    const int64_t weight = std::llround(std::pow(10, 4 + seed % 11));
    EXPECT_NE(checked(Draw(seed).knapsacks(10, weight, seed % 2 == 0 ? 30 : 1'000'000'000)),
              MipStatus::Stopped);
  }
}

TEST(Mip, ProvesNothingAboutCostsThatItCannotTellApart) {
  for (int seed = 0; seed < seedCount(5); ++seed) {
    SCOPED_TRACE(seed);
    Model model = Draw(seed).knapsacks(10, 50, 10'000'000'000'000);
    model.constraints.resize(1);
    model.constraints[0].relation = Relation::LessEqual;
    EXPECT_NE(checked(model), MipStatus::Optimal);
  }
}

TEST(Mip, ClaimsNothingThatHangsOnDigitsBeyondADouble) {
  Model model;
  const uint32_t x = model.addVariable({"x"});
  const uint32_t y = model.addVariable({"y"});
  model.objective = sumOf({{{x}, 1}, {{y}, -2}});
  model.constraints = {
      {"plain", sumOf({{{x}, 0x1p64}, {{y}, 4}, {{}, -10}}), Relation::GreaterEqual}};
  EXPECT_EQ(checked(model), MipStatus::Optimal);
  // The first coefficient may have been 2^64 + 1 or 2^64 - 1, which decides x = y = 1.
  for (const double limit : {0, 1}) {
    model.constraints = {
        {"close", sumOf({{{x}, 0x1p64}, {{y}, -0x1p64}, {{}, -limit}}), Relation::GreaterEqual}};
    EXPECT_EQ(checked(model), MipStatus::Stopped);
  }
}

TEST(Mip, MultipliesAContinuousVariableByDiscreteOnes) {
  Model model{.sense = Sense::Maximize};
  const uint32_t b = model.addVariable({"b"});
  const uint32_t s = model.addVariable({"s", VariableKind::Spin});
  const uint32_t n = model.addVariable({"n", VariableKind::Integer, -2, 3});
  const uint32_t z = model.addVariable(continuous("z", -1.5, HUGE_VAL));
  model.objective = sumOf({{{b, s, n, z}, -1}, {{n, n}, -0.25}, {{s}, 0.125}});
  model.constraints = {{"cap", sumOf({{{z}, 3}, {{n}, 1}, {{}, -8}})}};
  model.constraints[0].relation = Relation::LessEqual;
  // n = -2 leaves z = 10/3, and so 20/3 - 1 + 1/8.
  const MipResult result = solveMip(model, {});
  EXPECT_EQ(result.status, MipStatus::Optimal);
  EXPECT_THAT(result.solution.value().values, testing::ElementsAre(1, 1, -2, 10.0 / 3));
}

TEST(Mip, LetsNothingLeakThroughABigM) {
  for (const double bigM : {1e4, 1e7, 1e12}) {
    Model model;
    const uint32_t open = model.addVariable({"open"});
    const uint32_t flow = model.addVariable(continuous("flow", 0, 50));
    const uint32_t bought = model.addVariable(continuous("bought", 0, HUGE_VAL));
    model.objective = sumOf({{{open}, 100}, {{flow}, 1}, {{bought}, 300}});
    model.constraints = {{"link", sumOf({{{flow}, 1}, {{open}, -bigM}}), Relation::LessEqual},
                         {"need", sumOf({{{flow}, 1}, {{bought}, 1}, {{}, -0.5}})}};
    const MipResult result = solveMip(model, {});
    EXPECT_EQ(result.status, MipStatus::Optimal);
    EXPECT_THAT(result.solution.value().values, testing::ElementsAre(1, 0.5, 0));
  }
}

TEST(Mip, TellsUnboundedFromInfeasible) {
  Model model;
  const uint32_t n = model.addVariable({"n", VariableKind::Integer, 0, Variable::noBound});
  const uint32_t m = model.addVariable({"m", VariableKind::Integer, -Variable::noBound, 9});
  const uint32_t z = model.addVariable(continuous("z", -HUGE_VAL, HUGE_VAL));
  model.objective = sumOf({{{z}, 1}});
  model.constraints = {{"even", sumOf({{{n}, 2}, {{m}, 4}, {{}, -6}})}};
  EXPECT_EQ(solveMip(model, {}).status, MipStatus::Unbounded);
  model.constraints[0].difference.add({{}, 1});
  EXPECT_EQ(solveMip(model, {}).status, MipStatus::Infeasible);
}

TEST(Mip, NamesWhatItCannotMakeLinear) {
  Model model;
  const uint32_t b = model.addVariable({"b"});
  const uint32_t y = model.addVariable(continuous("y", 0, 1));
  const uint32_t z = model.addVariable(continuous("z", 0, HUGE_VAL));
  const auto refusalOf = [&](const Factors &product, size_t limit = 100) -> std::string {
    model.objective = sumOf({{product, -1}});
    try {
      solveMip(model, {.nonzeroLimit = limit});
    } catch (const NotApplicable &refusal) {
      return refusal.what();
    }
    return "";
  };
  EXPECT_THAT(refusalOf({y, z}), HasSubstr("continuous variables 'y' and 'z'"));
  EXPECT_THAT(refusalOf({y, y}), HasSubstr("a power of the continuous variable 'y'"));
  EXPECT_THAT(refusalOf({b, z}), HasSubstr("the unbounded variable 'z'"));
  EXPECT_THAT(refusalOf({b, y}, 2), HasSubstr("too large"));
}

/// A spin glass that no search of a few seconds proves.
Model hardModel() {
  Draw draw(1);
  Model model;
  for (uint32_t spin = 0; spin < 45; ++spin) {
    const uint32_t factor = model.addVariable({"s", VariableKind::Spin});
    for (uint32_t other = 0; other < spin; ++other)
      model.objective.add({{variableFactor(VariableKind::Spin, other), factor}, draw.real(-9, 9)});
  }
  return model;
}

TEST(Mip, StopsWithItsBestSolutionAndBound) {
  const Model model = hardModel();
  bool hasSolution = false;
  const MipResult result = solveMip(model, {.isDue = [&] { return hasSolution; },
                                            .onSolution = [&](auto &) { hasSolution = true; }});
  EXPECT_EQ(result.status, MipStatus::Stopped);
  EXPECT_LT(result.bound.value(), result.solution.value().objective);
  EXPECT_EQ(solveMip(model, {.seconds = 0.05}).status, MipStatus::Stopped);

  const Polling::Function cancel = [] { throw std::runtime_error("cancelled"); };
  const Polling polling(&cancel);
  EXPECT_THROW(solveMip(model, {}), std::runtime_error);
}

TEST(Mip, IgnoresASuggestionThatIsNoSolution) {
  Model model;
  const uint32_t s = model.addVariable({"s", VariableKind::Spin});
  const uint32_t n = model.addVariable({"n", VariableKind::Integer, 0, 5});
  model.objective = sumOf({{{n}, 1}, {{s}, -0.5}});
  model.constraints = {{"c", sumOf({{{n}, 2}, {{}, -3}}), Relation::GreaterEqual}};
  for (const std::vector<double> &wrong : {std::vector{1, 1.5}, {1, 1}, {3, 2}, {1}}) {
    const MipResult result = solveMip(model, {.takeSuggestion = [&] { return wrong; }});
    EXPECT_THAT(result.solution.value().values, testing::ElementsAre(1, 2));
  }
}

TEST(Mip, SharesAProcessQuietly) {
  const auto handlerOfInterrupts = [] {
    struct sigaction action{};
    sigaction(SIGINT, nullptr, &action);
    return action.sa_handler;
  };
  const auto before = handlerOfInterrupts();
  testing::internal::CaptureStdout();
  std::vector<std::future<MipStatus>> runs;
  for (int seed = 0; seed < 6; ++seed)
    runs.push_back(std::async(std::launch::async,
                              [seed] { return checked(Draw(seed).knapsacks(10, 1000, 30)); }));
  for (auto &run : runs)
    EXPECT_NE(run.get(), MipStatus::Stopped);
  EXPECT_EQ(testing::internal::GetCapturedStdout(), "");
  EXPECT_EQ(handlerOfInterrupts(), before);
}

} // namespace
} // namespace qopt
