#include "core/Encoding.h"
#include "core/Diagnostic.h"

#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include <algorithm>
#include <cmath>
#include <set>

namespace qopt {
namespace {

int draw(int least, int most) { return *rc::gen::resize(100, rc::gen::inRange(least, most + 1)); }

Model randomModel() {
  Model model{.sense = draw(0, 1) ? Sense::Maximize : Sense::Minimize};
  std::vector<TermSum> variables;
  for (int count = draw(2, 5); count > 0; --count) {
    Variable variable{"v", static_cast<VariableKind>(draw(0, 4) / 2)};
    if (variable.kind == VariableKind::Integer)
      variable.upper = (variable.lower = draw(-2, 1)) + draw(0, 3);
    variables.emplace_back(Term{{model.addVariable(variable)}, 1});
  }
  const int last = static_cast<int>(variables.size()) - 1;
  for (int terms = draw(0, 6); terms > 0; --terms) {
    TermSum product({{}, draw(-30, 30) / 10.0});
    for (int degree = draw(0, 3); degree > 0; --degree)
      product = multiplyPolynomials(product, variables[draw(0, last)]);
    model.objective.add(product);
  }
  for (int constraints = draw(0, 3); constraints > 0; --constraints) {
    Constraint constraint{.name = "c", .relation = static_cast<Relation>(draw(0, 2))};
    const double unit = draw(0, 1) ? 1 : 0.25;
    for (int terms = draw(1, 3); terms > 0; --terms)
      constraint.difference.add(variables[draw(0, last)], unit * (draw(0, 3) ? 1 : -1));
    constraint.difference.add({{}, unit * draw(-1, 1)});
    model.constraints.push_back(constraint);
  }
  return model;
}

RC_GTEST_PROP(Encoding, MinimaAreExactlyTheOptima, ()) {
  const Model model = randomModel();
  std::optional<Encoding> encoding;
  try {
    encoding.emplace(model);
  } catch (const Error &) {
    RC_DISCARD("a constraint needs slack or cannot hold");
  }
  const Hamiltonian &cost = *encoding->hamiltonian();
  double lowestFeasible = HUGE_VAL;
  double lowestInfeasible = HUGE_VAL;
  std::set<std::vector<int64_t>> reached;
  for (uint64_t bits = 0; bits >> cost.size == 0; ++bits) {
    const std::vector<int64_t> values = encoding->decode({&bits, 1});
    reached.insert(values);
    const double energy = cost.energy({&bits, 1});
    const bool isFeasible = std::ranges::all_of(
        model.constraints, [&](const Constraint &constraint) { return constraint.holds(values); });
    double &lowest = isFeasible ? lowestFeasible : lowestInfeasible;
    lowest = std::min(lowest, energy);
    const double sign = model.sense == Sense::Maximize ? -1 : 1;
    RC_ASSERT(!isFeasible || std::abs(energy - sign * evaluate(model.objective, values)) < 1e-8);
  }
  size_t assignments = 1;
  for (const Variable &variable : model.variables)
    assignments *= variable.upper - variable.lower + 1;
  RC_ASSERT(reached.size() == assignments);
  RC_ASSERT(lowestFeasible == HUGE_VAL || lowestFeasible < lowestInfeasible - 1e-6);
}

TEST(Encoding, BitZeroIsSpinUpAndUnusedVariablesKeepTheirQubit) {
  Model model;
  model.addVariable({"unused"});
  model.objective.add({{model.addVariable({"s", VariableKind::Spin})}, 3});
  model.objective.add({{model.addVariable({"x"})}, 4});
  model.addVariable({"last"});
  const Encoding encoding(model);
  EXPECT_EQ(toString(*encoding.hamiltonian()), "2 + 3 Z1 - 2 Z2");
  EXPECT_EQ(encoding.hamiltonian()->size, 4U);
  const uint64_t bits = 0b0110;
  EXPECT_EQ(encoding.decode({&bits, 1}), (std::vector<int64_t>{0, -1, 1, 0}));
}

} // namespace
} // namespace qopt
