#include "solvers/heuristics/LaneSearch.h"

#include <numbers>
#include <utility>

// The rank-two relaxation of Burer, Monteiro and Zhang. Each spin is a unit vector in the plane. A
// local minimum is cut by lines through the origin, and the cuts descend by single flips. The best
// cut, with noise, is the next start. Each lane is one such search.

namespace qopt::heuristics {
namespace {

/// Turns each vector past the direction that is best for it, which converges faster than stopping
/// there. Fields act along the first axis.
QOPT_VECTORISED void relaxInPlane(const SpinTerms &terms, LaneFloats *xs, LaneFloats *ys) {
  constexpr float momentum = 0.7F;
  for (uint32_t spin = 0; spin < terms.size(); ++spin) {
    LaneFloats x;
    LaneFloats y;
    terms.gradient(spin, xs, x);
    terms.gradient(spin, ys, y);
    x += static_cast<float>(terms.spins[spin].linear);
    const LaneFloats pull = (1 + momentum) / __builtin_elementwise_sqrt(x * x + y * y + 1e-6F);
    x = -pull * x - momentum * xs[spin];
    y = -pull * y - momentum * ys[spin];
    const LaneFloats shrink = 1 / __builtin_elementwise_sqrt(x * x + y * y + 1e-12F);
    xs[spin] = shrink * x;
    ys[spin] = shrink * y;
  }
}

QOPT_VECTORISED void cutPlane(const LaneFloats *xs, const LaneFloats *ys, float cosine, float sine,
                              std::span<LaneMask> sides) {
  for (size_t spin = 0; spin < sides.size(); ++spin)
    sides[spin] = maskOf(cosine * xs[spin] + sine * ys[spin] < 0);
}

class RankTwo final : public LaneSearch {
public:
  RankTwo(const Landscape &landscape, uint64_t seed)
      : LaneSearch(landscape, seed), xs(terms.size()), ys(terms.size()), kept(terms.size()),
        noise(1024) {
    keptEnergies.fill(INT64_MAX);
    for (LaneFloats &draws : noise)
      for (unsigned lane = 0; lane < laneCount; ++lane)
        draws[lane] = static_cast<float>(2 * random.uniform() - 1);
  }

private:
  static constexpr unsigned relaxationSweeps = 30;
  static constexpr unsigned cutsPerRound = 6;
  static constexpr unsigned barrenRoundsPerRestart = 20;

  void step() override {
    if (best().empty())
      quench(replicas);
    if (done == 0)
      perturb();
    if (done < relaxationSweeps) {
      relaxInPlane(terms, xs.data(), ys.data());
      spend(5 * terms.sweepWork / 2);
    } else {
      cut((done - relaxationSweeps + random.uniform()) / cutsPerRound - 0.5);
    }
    if (++done < relaxationSweeps + cutsPerRound)
      return;
    recombine(replicas, 4);
    done = 0;
  }

  /// A lane without a kept cut starts from random vectors.
  void perturb() {
    LaneFloats signWeights;
    for (unsigned lane = 0; lane < laneCount; ++lane) {
      if (++barrenRounds[lane] > barrenRoundsPerRestart)
        keptEnergies[lane] = INT64_MAX;
      signWeights[lane] = keptEnergies[lane] == INT64_MAX ? 0 : 1;
    }
    for (uint32_t spin = 0; spin < terms.size(); ++spin) {
      LaneInts signs = 1;
      addWhere(signs, kept[spin], -2);
      xs[spin] = signWeights * __builtin_convertvector(signs, LaneFloats) +
                 0.3F * noise[random.below(noise.size())];
      ys[spin] = 0.7F * noise[random.below(noise.size())];
    }
    spend(uint64_t{20} * terms.size());
  }

  void cut(double halfTurns) {
    const double angle = std::numbers::pi * halfTurns;
    std::vector<LaneMask> sides(terms.size());
    cutPlane(xs.data(), ys.data(), static_cast<float>(std::cos(angle)),
             static_cast<float>(std::sin(angle)), sides);
    replicas.assign(sides);
    spend(terms.sweepWork);
    quench(replicas);
    LaneMask improved = 0;
    for (unsigned lane = 0; lane < laneCount; ++lane)
      improved |= LaneMask{replicas.energy(lane) <= keptEnergies[lane]} << lane;
    keep(improved);
  }

  void keep(LaneMask lanes) {
    for (uint32_t spin = 0; spin < terms.size(); ++spin)
      kept[spin] ^= (kept[spin] ^ replicas.spins()[spin]) & lanes;
    for (unsigned lane = 0; lane < laneCount; ++lane)
      if (lanes >> lane & 1 &&
          std::exchange(keptEnergies[lane], replicas.energy(lane)) > replicas.energy(lane))
        barrenRounds[lane] = 0;
  }

  std::vector<LaneFloats> xs;
  std::vector<LaneFloats> ys;
  std::vector<LaneMask> kept; ///< Each lane's best cut since its restart.
  std::array<int64_t, laneCount> keptEnergies;
  std::array<unsigned, laneCount> barrenRounds{};
  std::vector<LaneFloats> noise;
  unsigned done = 0; ///< Steps of this round.
};

} // namespace

const Heuristic rankTwo{"rank_two", true, laneSearchBytes<2>, startSearch<RankTwo>};

} // namespace qopt::heuristics
