#include "core/gauge/GaugePotential.h"
#include "core/Diagnostic.h"
#include "test/simulators/RandomCircuit.h"

#include <gmock/gmock.h>

namespace qopt::test {
namespace {

std::map<std::string, double> termsOf(GaugePotential &potential, const Hamiltonian &from,
                                      const Hamiltonian &to, double progress) {
  std::map<std::string, double> terms;
  for (size_t term = 0;
       const double value : potential.at(from.coefficients, to.coefficients, progress).coefficients)
    terms[toString((*potential.strings)[term++])] = value;
  return terms;
}

TEST(GaugePotential, TheClosedFormIsTheFirstCommutator) {
  for (uint32_t trial = 0; trial < 30; ++trial) {
    RandomCircuit drawn(trial, 1 + trial % 7, StartKind::Plus);
    const HamiltonianPtr from = drawn.hamiltonian("XXZ", {1}, 10);
    Hamiltonian to = *drawn.hamiltonian("Z", {1, 2, 3, 4}, 12);
    const auto closed = closedFormPotential(*from->strings, *to.strings);
    const auto nested = commutatorPotential(*from->strings, *to.strings, 1);
    // The second time, what was kept of the first cost must not be used.
    for (const double progress : {0.3, 0.9}) {
      const auto expected = termsOf(*nested, *from, to, progress);
      const auto found = termsOf(*closed, *from, to, progress);
      ASSERT_EQ(found.size(), expected.size());
      for (const auto &[string, value] : expected)
        EXPECT_NEAR(found.at(string), value, 1e-12) << string;
      to.coefficients[0] += 1;
    }
  }
}

TEST(GaugePotential, IsExactOnOneQubitAtEveryOrderAndScale) {
  // The ground state of x X + z Z turns about Y, by half the change of the field's angle.
  const PauliList from({{pauliFactor(Pauli::X, 0)}});
  const PauliList to({{pauliFactor(Pauli::Z, 0)}});
  for (const uint32_t order : {1, 2, 5})
    for (const double scale : {1.0, 1e-150, 1e150})
      EXPECT_THAT(
          GaugePotential::of(from, to, order)->at({{-scale}}, {{3 * scale}}, 0.25).coefficients,
          testing::ElementsAre(testing::DoubleNear(0.5 * 3 / (0.75 * 0.75 + 0.75 * 0.75), 1e-12)));
}

} // namespace
} // namespace qopt::test
