#include "solvers/heuristics/LaneSearch.h"

#include <algorithm>
#include <numeric>

// The ballistic and discrete simulated bifurcation of Goto and others. Each spin is a particle
// between walls at -1 and 1, in a trap that is slowly switched off. Each lane has its own time step
// and strength of the cost, and after a run the worse lanes take theirs from the better ones.

namespace qopt::heuristics {
namespace {

struct Particles {
  std::vector<LaneFloats> positions;
  std::vector<LaneFloats> momenta;
  /// What the other spins feel: the position, or its sign. The last is the constant 1.
  std::vector<LaneFloats> sources;
  std::vector<float> inverseMasses;
  LaneFloats timeSteps;
  LaneFloats strengths;
};

QOPT_VECTORISED void advanceParticles(const SpinTerms &terms, Particles &particles, float trap,
                                      bool isDiscrete) {
  const LaneFloats timeSteps = particles.timeSteps;
  const LaneFloats strengths = particles.strengths;
  const LaneFloats one = 1;
  for (uint32_t spin = 0; spin < terms.size(); ++spin) {
    LaneFloats gradient;
    terms.gradient(spin, particles.sources.data(), gradient);
    gradient += static_cast<float>(terms.spins[spin].linear);
    LaneFloats &position = particles.positions[spin];
    const LaneFloats momentum =
        particles.momenta[spin] -
        timeSteps * (trap * position + particles.inverseMasses[spin] * strengths * gradient);
    const LaneFloats moved = position + timeSteps * momentum;
    position = moved > one ? one : moved < -one ? -one : moved;
    particles.momenta[spin] = position == moved ? momentum : LaneFloats(0);
  }
  for (uint32_t spin = 0; spin < terms.size(); ++spin) {
    const LaneFloats &position = particles.positions[spin];
    particles.sources[spin] = !isDiscrete ? position : position < 0 ? -one : one;
  }
}

class SimulatedBifurcation final : public LaneSearch {
public:
  SimulatedBifurcation(const Landscape &landscape, uint64_t seed, bool isDiscrete)
      : LaneSearch(landscape, seed), isDiscrete(isDiscrete) {
    particles.positions.resize(terms.size());
    particles.momenta.resize(terms.size());
    particles.sources.resize(terms.size() + 1, LaneFloats(1));
    double meanNorm = 0;
    for (const SpinTerms::Spin &spin : terms.spins)
      meanNorm += spin.norm / static_cast<double>(terms.size());
    // A hub would swing wildly under a strength that suits the other spins.
    for (const SpinTerms::Spin &spin : terms.spins)
      particles.inverseMasses.push_back(
          static_cast<float>(1 / std::sqrt(std::max(meanNorm * spin.norm, 1.0))));
    for (unsigned lane = 0; lane < laneCount; ++lane) {
      particles.timeSteps[lane] = 0.7F * factorWithin(1.8);
      particles.strengths[lane] = 0.5F * factorWithin(3);
    }
  }

private:
  static constexpr float longestTimeStep = 1.3F; ///< The integration is unstable not far above.
  static constexpr uint64_t shortestRun = 64;
  static constexpr uint64_t mostStepsPerSpin = 20; ///< Beyond, more runs are better than longer.

  float factorWithin(double most) {
    return static_cast<float>(std::pow(most, 2 * random.uniform() - 1));
  }

  void step() override {
    if (best().empty())
      quench(replicas);
    if (done == 0)
      scatter();
    const double progress = static_cast<double>(++done) / static_cast<double>(length);
    advanceParticles(terms, particles, static_cast<float>(1 - progress), isDiscrete);
    spend(terms.sweepWork * 3 / 2);
    if (done < length)
      return;
    readSigns();
    quench(replicas);
    recombine(replicas, laneCount / 4);
    adaptParameters();
    length = length < mostStepsPerSpin * terms.size() ? length + length / 3 : shortestRun;
    done = 0;
  }

  /// From close to the origin, ballistic runs all end alike, and terms of high degree do not act.
  void scatter() {
    const double spread = std::pow(0.1, random.uniform());
    for (uint32_t spin = 0; spin < terms.size(); ++spin) {
      for (unsigned lane = 0; lane < laneCount; ++lane) {
        particles.positions[spin][lane] = static_cast<float>(spread * (2 * random.uniform() - 1));
        particles.momenta[spin][lane] = static_cast<float>(spread * (2 * random.uniform() - 1));
      }
      particles.sources[spin] = particles.positions[spin];
    }
    spend(uint64_t{3} * laneCount * terms.size());
  }

  void readSigns() {
    std::vector<LaneMask> signs;
    for (const LaneFloats &position : particles.positions)
      signs.push_back(maskOf(position < 0));
    replicas.assign(signs);
    spend(2 * terms.sweepWork);
  }

  void adaptParameters() {
    std::array<unsigned, laneCount> order;
    std::iota(order.begin(), order.end(), 0);
    std::ranges::stable_sort(order, {}, [&](unsigned lane) { return replicas.energy(lane); });
    for (const unsigned lane : std::span(order).last(laneCount / 2)) {
      const unsigned model = order[random.below(laneCount / 4)];
      particles.timeSteps[lane] =
          std::min(longestTimeStep, particles.timeSteps[model] * factorWithin(1.2));
      particles.strengths[lane] = particles.strengths[model] * factorWithin(1.4);
    }
  }

  const bool isDiscrete;
  Particles particles;
  uint64_t length = shortestRun; ///< Time steps of this run.
  uint64_t done = 0;
};

} // namespace

const Heuristic ballisticBifurcation{"ballistic_bifurcation", false, laneSearchBytes<3>,
                                     startSearch<SimulatedBifurcation, false>};
const Heuristic discreteBifurcation{"discrete_bifurcation", false, laneSearchBytes<3>,
                                    startSearch<SimulatedBifurcation, true>};

} // namespace qopt::heuristics
