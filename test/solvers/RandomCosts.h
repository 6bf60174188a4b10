#pragma once

#include "core/Hamiltonian.h"
#include "core/encoding/Qubits.h"

#include <cmath>
#include <random>

namespace qopt::test {

struct Shape {
  uint32_t spins;
  size_t terms;
  unsigned degree;
  uint32_t reach; ///< The spins of a term lie within this of its first.
};

inline Hamiltonian randomCost(Shape shape, unsigned seed) {
  std::mt19937 random(seed);
  TermSum sum({{}, 0.75});
  for (size_t term = 0; term < shape.terms; ++term) {
    TermSum product({{}, std::normal_distribution()(random)});
    const uint32_t first = random() % shape.spins;
    for (size_t factors = 1 + random() % shape.degree; factors > 0; --factors) {
      const uint32_t spin = (first + random() % shape.reach) % shape.spins;
      product =
          multiplyPolynomials(product, TermSum({{variableFactor(VariableKind::Spin, spin)}, 1}));
    }
    sum.add(product);
  }
  return {toPaulis(sum), shape.spins};
}

inline double bruteForce(const Hamiltonian &cost) {
  double lowest = HUGE_VAL;
  for (uint64_t bits = 0; bits >> cost.size == 0; ++bits)
    lowest = std::min(lowest, cost.energy({&bits, 1}));
  return lowest;
}

} // namespace qopt::test
