#include "core/Encoding.h"
#include "formats/Readers.h"
#include "solvers/Classical.h"

#include <gmock/gmock.h>
#include <rapidcheck/gtest.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <set>

namespace qopt {
namespace {

using testing::HasSubstr;
using Values = std::vector<int64_t>;

const WarningHandler ignore = [](const Diagnostic &) {};

int draw(int least, int most) { return *rc::gen::resize(100, rc::gen::inRange(least, most + 1)); }

TermSum randomProduct(std::span<const TermSum> variables, int degree, double coefficient) {
  TermSum product({{}, coefficient});
  for (; degree > 0; --degree)
    product =
        multiplyPolynomials(product, variables[draw(0, static_cast<int>(variables.size()) - 1)]);
  return product;
}

/// Each constraint is near its limit at one random point, so that most models are feasible and
/// most constraints matter.
Model randomModel() {
  Model model{.sense = draw(0, 1) ? Sense::Maximize : Sense::Minimize};
  std::vector<TermSum> variables;
  Values point;
  const bool areBinary = draw(0, 2) == 0;
  for (int count = draw(2, areBinary ? 8 : 5); count > 0; --count) {
    Variable variable{"v", static_cast<VariableKind>(areBinary ? 0 : draw(0, 4) / 2)};
    point.push_back(variable.kind == VariableKind::Spin ? 2 * draw(0, 1) - 1 : draw(0, 1));
    if (variable.kind == VariableKind::Integer) {
      const int span = draw(0, 3);
      variable.upper = (variable.lower = draw(-3, 1)) + span;
      variable.code = static_cast<IntegerCode>(draw(0, 2));
      point.back() = variable.lower + draw(0, span);
    }
    variables.emplace_back(Term{{model.addVariable(variable)}, 1});
  }
  for (int terms = draw(0, 8); terms > 0; --terms)
    model.objective.add(randomProduct(variables, draw(0, 4), draw(-30, 30) / 10.0));
  constexpr std::array units{1.0, 1.0, 6.0, 0.25, 0.1, 1.0 / 3, std::numbers::pi};
  for (int constraints = draw(0, 4); constraints > 0; --constraints) {
    Constraint constraint{.name = "c", .relation = static_cast<Relation>(draw(0, 2))};
    const double unit = units.at(draw(0, units.size() - 1));
    const int largest = draw(1, 4);
    const int degree = std::max(draw(-1, 3), 1);
    for (int terms = draw(1, 5); terms > 0; --terms)
      constraint.difference.add(
          randomProduct(variables, draw(1, degree), draw(1, largest) * (draw(0, 2) ? 1 : -1)));
    const double shift = draw(0, 3) ? 0 : draw(-3, 3) / 2.0;
    constraint.difference.add({{}, shift - evaluate(constraint.difference, point)});
    constraint.difference.scale(unit);
    constraint.difference.removeZeros();
    model.constraints.push_back(constraint);
  }
  return model;
}

/// Tries every value of every variable. Empty if the model is infeasible.
std::pair<std::set<Values>, double> optimaOf(const Model &model) {
  std::vector<Values> points(1);
  for (const Variable &variable : model.variables) {
    const bool isSpin = variable.kind == VariableKind::Spin;
    for (const Values &start : std::exchange(points, {}))
      for (int64_t value = isSpin ? -1 : variable.lower; value <= variable.upper;
           value += isSpin ? 2 : 1)
        points.emplace_back(start).push_back(value);
  }
  std::erase_if(points, [&](const Values &point) {
    return std::ranges::any_of(model.constraints, [&](const Constraint &constraint) {
      const double difference = evaluate(constraint.difference, point);
      return (difference > 1e-9 && constraint.relation != Relation::GreaterEqual) ||
             (difference < -1e-9 && constraint.relation != Relation::LessEqual);
    });
  });
  const auto costOf = [&](const Values &point) {
    return model.asMinimum(evaluate(model.objective, point));
  };
  double lowest = HUGE_VAL;
  for (const Values &point : points)
    lowest = std::min(lowest, costOf(point));
  std::erase_if(points, [&](const Values &point) { return costOf(point) > lowest + 1e-6; });
  return {{points.begin(), points.end()}, lowest};
}

std::pair<std::set<Values>, double> minimaOf(const Encoding &encoding) {
  std::vector<double> energies;
  for (uint64_t bits = 0; bits >> encoding.hamiltonian->size == 0; ++bits)
    energies.push_back(encoding.hamiltonian->energy({&bits, 1}));
  const double lowest = std::ranges::min(energies);
  std::set<Values> minima;
  for (uint64_t bits = 0; bits < energies.size(); ++bits)
    if (energies[bits] < lowest + 1e-6)
      minima.insert(encoding.decode({&bits, 1}));
  return {minima, lowest};
}

void checkMinima(bool isQuadratic) {
  const Model model = randomModel();
  bool isCalledInfeasible = false;
  const Encoding encoding =
      encode(model, {.isQuadratic = isQuadratic}, [&](const Diagnostic &warning) {
        isCalledInfeasible |= warning.message.starts_with("the model is infeasible");
      });
  const auto [optima, optimum] = optimaOf(model);
  RC_PRE(!optima.empty());
  RC_ASSERT(!isCalledInfeasible);
  RC_PRE(encoding.hamiltonian->size <= 14U);
  RC_LOG() << toString(*encoding.hamiltonian) << '\n';
  for (const PauliString &string : encoding.hamiltonian->strings->strings())
    RC_ASSERT(!isQuadratic || string.size() <= 2);
  const auto [minima, minimum] = minimaOf(encoding);
  RC_ASSERT(minima == optima);
  RC_ASSERT(std::abs(minimum - optimum) < 1e-6);

  const std::optional<Values> found = branchAndBound(model, {RandomStream(0, 0)});
  RC_ASSERT(found && optima.contains(*found));
  uint64_t packed = 0;
  for (size_t qubit = 0; const bool bit : encoding.bitsOf(*optima.begin()))
    packed |= uint64_t{bit} << qubit++;
  RC_ASSERT(encoding.decode({&packed, 1}) == *optima.begin());
}

void checkMany(bool isQuadratic) {
  for (int round = 0; round < 20; ++round)
    ASSERT_TRUE(rc::check([&] { checkMinima(isQuadratic); }));
}

TEST(Encoding, MinimaAreExactlyTheOptima) { checkMany(false); }
TEST(Encoding, MinimaOfTheQuboAreExactlyTheOptima) { checkMany(true); }

TEST(Encoding, BitZeroIsSpinUpAndUnusedVariablesKeepTheirQubit) {
  Model model;
  model.addVariable({"unused"});
  model.objective.add({{model.addVariable({"s", VariableKind::Spin})}, 3});
  model.objective.add({{model.addVariable({"x"})}, 4});
  model.addVariable({"last"});
  const Encoding encoding = encode(model, {}, ignore);
  EXPECT_EQ(toString(*encoding.hamiltonian), "2 + 3 Z1 - 2 Z2");
  EXPECT_EQ(encoding.hamiltonian->size, 4U);
  const uint64_t bits = 0b0110;
  EXPECT_EQ(encoding.decode({&bits, 1}), (Values{0, -1, 1, 0}));
}

/// Five binaries a to e, under one constraint in LP's syntax.
Encoding under(const std::string &constraint, const WarningHandler &warn = ignore) {
  const SourceFile file{"m.lp", "max 3 a + 5 b + 4 c + 7 d + 2 e\nst\n" + constraint +
                                    "\nbinary a b c d e\nend\n"};
  const Model model = readLp(file, {}, warn);
  const Encoding encoding = encode(model, {}, warn);
  if (const auto optima = optimaOf(model).first; !optima.empty())
    EXPECT_EQ(minimaOf(encoding).first, optima) << constraint;
  return encoding;
}

TEST(Encoding, SpendsNoSlackWhereAPenaltyNeedsNone) {
  for (const char *constraint :
       {"a + b <= 1", "a + b + c + d + e <= 1", "a - d >= 0", "a + b + c + d + e >= 4",
        "a + b + c + d <= 3", "5 a + 6 b + 7 c + 8 d + 9 e <= 10", "a + 2 b + 3 c + d + e = 4",
        "[ a * b + c * d ] <= 0"})
    EXPECT_EQ(under(constraint).hamiltonian->size, 5U) << constraint;
}

TEST(Encoding, FixedVariablesTakeNoQubits) {
  EXPECT_EQ(under("a + b <= 0").hamiltonian->size, 3U);
  EXPECT_EQ(under("a + b + c + d + e >= 5").hamiltonian->size, 0U);
}

TEST(Encoding, DropsAConstraintThatAlwaysHolds) {
  const Encoding encoding = under("10 a + 20 b + 7 c <= 37");
  EXPECT_EQ(encoding.treatments.at(0).form, PenaltyForm::AlwaysHolds);
  EXPECT_EQ(encoding.hamiltonian->size, 5U);
}

TEST(Encoding, SlackHasTheRangeThatTheCommonDivisorLeaves) {
  for (const char *constraint :
       {"13 a + 17 b + 11 c + 19 d + 6 e <= 31", "130 a + 170 b + 110 c + 190 d + 60 e <= 319",
        "0.13 a + 0.17 b + 0.11 c + 0.19 d + 0.06 e <= 0.31"})
    EXPECT_EQ(under(constraint).treatments.at(0).slack.weights, (Values{1, 2, 4, 8, 16}));
}

TEST(Encoding, AWeightIsBoundedByTheCheapestRepair) {
  EXPECT_EQ(under("a + d <= 1").treatments.at(0).safe.bound, 3);
}

TEST(Encoding, SaysWhenAConstraintCanNeverHold) {
  for (const char *constraint : {"a + b >= 3", "2 a + 4 b - 2 c = 1"}) {
    std::string said;
    under(constraint, [&](const Diagnostic &warning) { said += warning.message; });
    EXPECT_THAT(said, HasSubstr("infeasible")) << constraint;
  }
}

TEST(Encoding, EachCodeTakesItsNumberOfQubits) {
  Model model;
  model.objective.add({{model.addVariable({"n", VariableKind::Integer, -2, 3})}, 1});
  for (const auto &[code, qubits] :
       {std::pair{IntegerCode::Binary, 3U}, {IntegerCode::OneHot, 6}, {IntegerCode::DomainWall, 5}})
    EXPECT_EQ(encode(model, {.code = code}, ignore).hamiltonian->size, qubits);
}

} // namespace
} // namespace qopt
