#pragma once

#include "core/Random.h"
#include "solvers/heuristics/DualCertificate.h"
#include "solvers/heuristics/LaneSearch.h"

namespace qopt::heuristics {

/// The semidefinite relaxation of a quadratic cost, with a unit vector of `laneCount` entries for
/// each spin. It alternates between improving the vectors and proving a bound just below their
/// energy. Its best state is a rounding that has descended by single flips.
class GoemansWilliamson final : public LaneSearch {
public:
  GoemansWilliamson(const Landscape &landscape, uint64_t seed);

  double lowerBound() const override { return certificate.bound(); }
  bool isFinished() const override { return phase == Phase::Finished; }

  /// False if the problem is too large for more than the trivial bound.
  bool canProve() const { return certificate.isAffordable(); }
  /// The sides of a random hyperplane, as they are.
  Bits round(RandomStream &normals) const;
  /// The relaxation's optimum lies between `lowerBound` and this.
  double relaxedEnergy() const;

private:
  enum class Phase : uint8_t { Relaxing, Proving, Finished };

  void step() override;
  void relax();
  void prove();
  void roundAndDescend();
  void nextAttempt(bool isProved);
  /// For each spin and the extra one, minus its share of twice the relaxed energy.
  std::vector<double> multipliers() const;

  std::vector<LaneFloats> vectors;
  DualCertificate certificate;
  Phase phase = Phase::Relaxing;
  double gap = 1e-2; ///< Relative, between the vectors' energy and the bound that is tried next.
  double provedGap = HUGE_VAL;
  unsigned refutations = 0;
  uint64_t sweeps = 0;
  uint64_t mostSweeps = 50; ///< By the next attempt.
};

} // namespace qopt::heuristics
