#pragma once

#include "test/simulators/RandomCircuit.h"

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <numbers>

namespace qopt::test {

/// How many cases a seeded test draws. QOPT_TRIALS asks for more.
inline uint64_t trialCount(uint64_t usual) {
  const char *asked = std::getenv("QOPT_TRIALS");
  return asked ? std::strtoull(asked, nullptr, 10) : usual;
}

/// A multiple of `unit`, exact or off by 1e-16 to 1e-6. Now and then it is any angle.
inline double awkwardAngle(RandomStream &random, double unit) {
  if (random.below(6) == 0)
    return random.normal();
  const double multiple = random.below(3) == 0 ? 0 : static_cast<double>(random.below(17)) - 8;
  const double size = random.below(2) == 0 ? 1 : 10 * random.uniform();
  const double offset =
      std::min(size * std::pow(10, -6.0 - static_cast<double>(random.below(11))), 1e-6);
  return multiple * unit + (static_cast<double>(random.below(3)) - 1) * offset;
}

/// Every kind of start and step, where each rotation is at or near a multiple of `unit`.
inline RandomCircuit awkwardCircuit(uint64_t seed, uint32_t qubits, double unit) {
  RandomCircuit drawn(seed, qubits, static_cast<StartKind>(seed % 3));
  RandomStream &random = drawn.random;
  for (uint64_t steps = 1 + random.below(6); steps-- > 0;) {
    const uint64_t kind = random.below(6);
    for (uint64_t gates = kind < 2 ? 1 + random.below(6) : 0; gates-- > 0;)
      drawn.addGate();
    if (kind < 2)
      continue;
    Hamiltonian terms = *drawn.hamiltonian(
        kind == 2 ? "Z" : "XYZ", kind == 3 ? std::vector{1U} : std::vector{1U, 2U, 2U, 3U, 4U},
        1 + random.below(7));
    for (double &coefficient : terms.coefficients)
      coefficient = std::array{1.0, 1.0, -1.0, 0.5, 2.0}[random.below(5)];
    const auto generator = std::make_shared<Hamiltonian>(terms);
    for (uint64_t repeats = 1 + random.below(2); repeats-- > 0;)
      drawn.evolve(generator, 0, 1 + random.below(2));
  }
  std::vector<double> &angles = drawn.arguments.scalars;
  for (size_t index = 0; index < angles.size(); ++index) {
    // Some undo the angle before them.
    const bool undoes = index > 0 && random.below(4) == 0;
    angles[index] = awkwardAngle(random, unit) - (undoes ? angles[index - 1] : 0);
  }
  return drawn;
}

} // namespace qopt::test
