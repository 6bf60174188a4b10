#include "solvers/heuristics/GoemansWilliamson.h"

#include <numeric>

namespace qopt::heuristics {
namespace {

constexpr double finestGap = 2e-6; ///< Single precision allows little less.
constexpr unsigned mostRefutations = 3;
constexpr uint64_t sweepLimit = 20'000;

/// A sweep of the mixing method with momentum. Fields act along the first axis. Returns the sum of
/// the squared moves.
QOPT_VECTORISED double mixVectors(const SpinTerms &terms, LaneFloats *vectors) {
  constexpr float momentum = 0.8F;
  double moved = 0;
  for (uint32_t spin = 0; spin < terms.size(); ++spin) {
    LaneFloats gradient;
    terms.gradient(spin, vectors, gradient);
    gradient[0] += static_cast<float>(terms.spins[spin].linear);
    const float length = std::sqrt(dot(gradient, gradient));
    if (length == 0)
      continue;
    LaneFloats next = -(1 + momentum) / length * gradient - momentum * vectors[spin];
    next *= 1 / std::sqrt(dot(next, next));
    const LaneFloats move = next - vectors[spin];
    moved += dot(move, move);
    vectors[spin] = next;
  }
  return moved;
}

} // namespace

GoemansWilliamson::GoemansWilliamson(const Landscape &landscape, uint64_t seed)
    : LaneSearch(landscape, seed), vectors(terms.size() + 1), certificate(landscape.hamiltonian()) {
  for (LaneFloats &vector : std::span(vectors).first(terms.size())) {
    for (unsigned axis = 0; axis < laneCount; ++axis)
      vector[axis] = static_cast<float>(random.uniform() - 0.5);
    vector /= std::sqrt(dot(vector, vector));
  }
  vectors.back()[0] = 1;
}

void GoemansWilliamson::step() {
  if (best().empty())
    quench(replicas);
  if (phase == Phase::Relaxing)
    relax();
  else
    prove();
}

void GoemansWilliamson::relax() {
  const double moved = mixVectors(terms, vectors.data());
  spend(terms.sweepWork + uint64_t{20} * terms.size());
  if (++sweeps < mostSweeps && moved > gap * gap * terms.size())
    return;
  roundAndDescend();
  if (!canProve())
    return nextAttempt(true);
  // At the optimum, these multipliers make a matrix that is just semidefinite.
  std::vector<double> diagonal = multipliers();
  const double mean =
      std::accumulate(diagonal.begin(), diagonal.end(), 0.0) / static_cast<double>(diagonal.size());
  if (mean == 0) {
    phase = Phase::Finished;
    return;
  }
  for (double &entry : diagonal)
    entry += gap * (std::abs(entry) + std::abs(mean)) / 2;
  certificate.begin(diagonal);
  spend(10 * landscape.hamiltonian().coefficients.size());
  phase = Phase::Proving;
}

void GoemansWilliamson::prove() {
  uint64_t work = 0;
  const DualCertificate::State state = certificate.advance(work);
  spend(work);
  if (state != DualCertificate::State::Working)
    nextAttempt(state == DualCertificate::State::Proved);
}

void GoemansWilliamson::nextAttempt(bool isProved) {
  if (isProved)
    provedGap = gap;
  const bool hasProof = std::isfinite(provedGap);
  refutations += hasProof && !isProved;
  gap = isProved ? gap / 10 : hasProof ? std::sqrt(gap * provedGap) : 3 * gap;
  mostSweeps = std::min(3 * mostSweeps, sweepLimit);
  const bool isDone = provedGap <= finestGap || refutations == mostRefutations || gap > 10;
  phase = isDone ? Phase::Finished : Phase::Relaxing;
}

void GoemansWilliamson::roundAndDescend() {
  RandomStream normals(random.bits(), 0);
  std::vector<LaneMask> sides(terms.size());
  for (unsigned lane = 0; lane < laneCount; ++lane) {
    const Bits bits = round(normals);
    for (uint32_t spin = 0; spin < terms.size(); ++spin)
      sides[spin] |= LaneMask{bitAt(bits, spin)} << lane;
  }
  replicas.assign(sides);
  spend(terms.sweepWork + uint64_t{6} * laneCount * terms.size());
  quench(replicas);
  recombine(replicas, laneCount);
}

Bits GoemansWilliamson::round(RandomStream &normals) const {
  LaneFloats normal;
  for (unsigned axis = 0; axis < laneCount; ++axis)
    normal[axis] = static_cast<float>(normals.normal());
  Bits bits = zeroBits(terms.size());
  for (uint32_t spin = 0; spin < terms.size(); ++spin)
    bits[spin / 64] |= uint64_t{(dot(normal, vectors[spin]) < 0) != (normal[0] < 0)} << spin % 64;
  return bits;
}

std::vector<double> GoemansWilliamson::multipliers() const {
  const Hamiltonian &cost = landscape.hamiltonian();
  std::vector<double> shares(vectors.size());
  for (size_t term = 0; const PauliString &string : cost.strings->strings()) {
    const uint32_t first = qubitOf(string[0]);
    const uint32_t second = string.size() == 2 ? qubitOf(string[1]) : cost.size;
    const double value = cost.coefficients[term++] * dot(vectors[first], vectors[second]);
    shares[first] -= value;
    shares[second] -= value;
  }
  return shares;
}

double GoemansWilliamson::relaxedEnergy() const {
  const std::vector<double> shares = multipliers();
  return landscape.hamiltonian().constant - std::accumulate(shares.begin(), shares.end(), 0.0) / 2;
}

const Heuristic goemansWilliamson{"goemans_williamson", true,
                                  [](const Landscape &landscape) {
                                    return laneSearchBytes<1>(landscape) +
                                           DualCertificate(landscape.hamiltonian()).bytes();
                                  },
                                  startSearch<GoemansWilliamson>};

} // namespace qopt::heuristics
