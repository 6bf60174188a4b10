#pragma once

#include "solvers/QuickRandom.h"
#include "solvers/heuristics/Search.h"
#include "solvers/heuristics/SpinTerms.h"

namespace qopt::heuristics {

/// One assignment in each lane. Energies and temperatures are in the units of the scaled weights.
class Replicas {
public:
  using Temperatures = std::array<float, laneCount>;

  /// All spins start at +1, and energies are relative to that state.
  explicit Replicas(const SpinTerms &terms) : terms(&terms), masks(terms.size() + 1) {}

  /// One Metropolis step for each spin.
  void sweep(const Temperatures &temperatures, QuickRandom &random);
  void sweep(float temperature, QuickRandom &random);
  /// Takes the given values, at the cost of a sweep.
  void assign(std::span<const LaneMask> spins);
  void assignLane(unsigned lane, std::span<const uint64_t> bits);
  void randomise(QuickRandom &random);
  void copyLane(unsigned from, unsigned to);

  /// For a quadratic cost. A connected cluster of the spins in which two lanes differ can change
  /// lanes, and one lane then gains the energy that the other loses. Each cluster does so by the
  /// Metropolis rule, given the first lane's inverse temperature less the second's.
  void exchangeClusters(unsigned first, unsigned second, double betaGap, QuickRandom &random);

  /// For each spin, the lanes in which it is -1.
  std::span<const LaneMask> spins() const { return {masks.data(), terms->size()}; }
  Bits bitsOf(unsigned lane) const;
  int64_t energy(unsigned lane) const { return energies[lane]; }
  unsigned lowestLane() const;

private:
  const SpinTerms *terms;
  std::vector<LaneMask> masks;
  std::array<int64_t, laneCount> energies{};
};

} // namespace qopt::heuristics
