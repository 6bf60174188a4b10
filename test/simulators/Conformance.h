#pragma once

#include "simulators/Simulator.h"
#include "test/Support.h"
#include "test/simulators/RandomCircuit.h"

// What the tests share that compare a simulator with the reference.

namespace qopt::test {

using testing::DoubleNear;
using testing::Pointwise;

struct Variant {
  std::string name;
  unsigned vectorBytes = 0; ///< 0 for the host's.
  SimulatorSettings settings;
  SimulatorChoice kind = SimulatorChoice::StateVector;
};

inline void PrintTo(const Variant &variant, std::ostream *stream) { *stream << variant.name; }

class Conformance : public testing::TestWithParam<Variant> {
protected:
  std::unique_ptr<SimulatedState> prepare(const RandomCircuit &drawn) {
    return simulator->plan(compiler.compileCircuit(drawn.circuit, {}).circuit)
        ->bind(drawn.arguments);
  }

  void compare(RandomCircuit &drawn, const HamiltonianPtr &cost) {
    const auto plan = reference->plan(drawn.circuit);
    const auto expected = plan->bind(drawn.arguments);
    const auto state = prepare(drawn);
    const HamiltonianPtr general = drawn.hamiltonian("XYZ", {1, 2, 3}, 8);
    const HamiltonianPtr skewed = drawn.hamiltonian("Z", {1, 2, 3}, 5, true);
    for (const HamiltonianPtr &observable : {cost, general, skewed})
      ASSERT_NEAR(state->expect(observable), expected->expect(observable), 20 * tolerance);
    ASSERT_THAT(state->spins(), Pointwise(DoubleNear(tolerance), expected->spins()));
    for (const HamiltonianPtr &observable : {cost, general})
      compareGradient(drawn, *plan, state->gradient(observable), observable);
    if (kind == SimulatorChoice::Lightcone)
      return;
    ASSERT_THAT(state->probabilities(),
                Pointwise(DoubleNear(tolerance), expected->probabilities()));
    if (drawn.circuit.qubits <= 11)
      ASSERT_THAT(state->entropies(),
                  Pointwise(DoubleNear(100 * tolerance), expected->entropies()));
    for (const HamiltonianPtr &diagonal : {cost, skewed}) {
      const std::vector<Level> levels = state->distribution(diagonal);
      const std::vector<Level> wanted = expected->distribution(diagonal);
      ASSERT_EQ(levels.size(), wanted.size());
      for (size_t level = 0; level < levels.size(); ++level) {
        ASSERT_NEAR(levels[level].energy, wanted[level].energy, 1e-12);
        ASSERT_NEAR(levels[level].probability, wanted[level].probability, tolerance);
      }
    }
  }

  /// Along one random direction, against central differences of the reference.
  void compareGradient(RandomCircuit &drawn, CircuitPlan &plan,
                       const std::optional<std::vector<double>> &gradient,
                       const HamiltonianPtr &observable) const {
    // An MPS leaves a wide state to differences, where those are faster.
    if (kind != SimulatorChoice::Mps || drawn.circuit.qubits <= 11)
      ASSERT_EQ(gradient.has_value(), kind != SimulatorChoice::Reference);
    if (!gradient)
      return;
    constexpr double step = 1e-6;
    CircuitArguments ahead = drawn.arguments;
    CircuitArguments behind = drawn.arguments;
    double slope = 0;
    for (size_t index = 0; index < gradient->size(); ++index) {
      const double direction = drawn.random.normal();
      ahead.scalars[index] += step * direction;
      behind.scalars[index] -= step * direction;
      slope += direction * (*gradient)[index];
    }
    const double rise =
        plan.bind(ahead)->expect(observable) - plan.bind(behind)->expect(observable);
    EXPECT_NEAR(slope, rise / (2 * step), 1e-6 + 200 * tolerance);
  }

  const SimulatorChoice kind = GetParam().kind;
  /// An MPS is cut by the squares of its Schmidt values, which halves the digits of the smallest.
  const double tolerance = kind == SimulatorChoice::Mps                         ? 1e-8
                           : GetParam().settings.precision == Precision::Double ? 1e-12
                                                                                : 2e-5;
  Memory memory{size_t{1} << 30};
  JitCompiler compiler{{.vectorBytes = GetParam().vectorBytes}};
  std::shared_ptr<Simulator> reference = makeReferenceSimulator(memory, {});
  std::shared_ptr<Simulator> simulator = makeSimulator(kind, compiler, memory, GetParam().settings);
};

/// Y Z and Z Y on each pair, whose coefficients are mostly equal. Some have a further Z.
inline HamiltonianPtr twinTerms(RandomCircuit &drawn, bool hasFields, double density) {
  const uint32_t qubits = drawn.circuit.qubits;
  TermSum sum;
  for (uint32_t one = 0; one < qubits; ++one) {
    if (hasFields)
      sum.add({{pauliFactor(Pauli::Y, one)}, drawn.random.normal()});
    for (uint32_t other = one + 1; other < qubits; ++other) {
      if (drawn.random.uniform() > density)
        continue;
      PauliString string{pauliFactor(Pauli::Y, one), pauliFactor(Pauli::Z, other)};
      if (hasFields && other + 1 < qubits && drawn.random.below(8) == 0)
        string.push_back(pauliFactor(Pauli::Z, other + 1 + drawn.random.below(qubits - other - 1)));
      const double weight = drawn.random.normal();
      sum.add({string, weight});
      string[0] = pauliFactor(Pauli::Z, one);
      string[1] = pauliFactor(Pauli::Y, other);
      sum.add({string, weight * std::array{1.0, 1.0, 1.0, 1.0, -1.0, 0.4}[drawn.random.below(6)]});
    }
  }
  return std::make_shared<Hamiltonian>(sum, qubits);
}

} // namespace qopt::test
