#include "core/Parallel.h"
#include "core/Symmetry.h"
#include "solvers/Exact.h"
#include "solvers/Landscape.h"

#include <algorithm>
#include <cmath>
#include <map>

// The high spins go through a Gray code, so a step changes only the terms of one spin. For each of
// their values, one Walsh-Hadamard transform gives the energies of all values of the low spins,
// unless a bound shows that none of them can win.

namespace qopt {
namespace {

/// The energies of a block then take 8 KiB, which fits in a typical L1 cache.
constexpr unsigned lowSpins = 10;
constexpr size_t blockSize = size_t{1} << lowSpins;
constexpr size_t lanes = 8;

struct alignas(64) Block : std::array<double, blockSize> {};

double signOf(uint64_t bits) { return parity(bits) ? -1 : 1; }

/// Sets `energies` to `fixed` plus the terms with these masks and weights. Returns the lowest.
QOPT_VECTORISED double evaluateBlock(const uint32_t *masks, const double *weights, size_t count,
                                     const Block &fixed, Block &energies) {
  using Vector = double __attribute__((vector_size(lanes * sizeof(double)), may_alias));
  constexpr size_t vectors = blockSize / lanes;
  static constexpr std::array<Vector, lanes> signs{
      Vector{1, 1, 1, 1, 1, 1, 1, 1},     Vector{1, -1, 1, -1, 1, -1, 1, -1},
      Vector{1, 1, -1, -1, 1, 1, -1, -1}, Vector{1, -1, -1, 1, 1, -1, -1, 1},
      Vector{1, 1, 1, 1, -1, -1, -1, -1}, Vector{1, -1, 1, -1, -1, 1, -1, 1},
      Vector{1, 1, -1, -1, -1, -1, 1, 1}, Vector{1, -1, -1, 1, -1, 1, 1, -1}};
  auto *values = reinterpret_cast<Vector *>(energies.data());
  energies.fill(0);
  for (size_t term = 0; term < count; ++term)
    values[masks[term] / lanes] += weights[term] * signs[masks[term] % lanes];
  for (size_t stride = 1; stride < vectors; stride *= 2) {
    for (size_t first = 0; first < vectors; first += 2 * stride) {
      for (size_t index = first; index < first + stride; ++index) {
        const Vector other = values[index + stride];
        values[index + stride] = values[index] - other;
        values[index] += other;
      }
    }
  }
  Vector lowest = signs[0] * HUGE_VAL;
  for (size_t index = 0; index < vectors; ++index) {
    values[index] += reinterpret_cast<const Vector *>(fixed.data())[index];
    lowest = values[index] < lowest ? values[index] : lowest;
  }
  double least = HUGE_VAL;
  for (size_t lane = 0; lane < lanes; ++lane)
    least = std::min(least, lowest[lane]);
  return least;
}

class Enumeration {
public:
  struct Best {
    double energy = HUGE_VAL;
    uint64_t state = 0;
  };

  explicit Enumeration(const SpinCost &cost) : termsOf(cost.size - lowSpins) {
    std::map<uint32_t, uint32_t> groups{{0, 0}};
    std::vector<uint32_t> fixedMasks;
    std::vector<double> fixedWeights;
    for (const Term &term : cost.terms) {
      uint64_t mask = 0;
      for (const uint32_t spin : term.factors)
        mask |= uint64_t{1} << spin;
      if (mask < blockSize) {
        fixedMasks.push_back(mask);
        fixedWeights.push_back(term.coefficient);
        continue;
      }
      const auto [group, isNew] = groups.emplace(mask % blockSize, masks.size());
      if (isNew)
        masks.push_back(group->first);
      for (const uint32_t spin : term.factors)
        if (spin >= lowSpins)
          termsOf[spin - lowSpins].push_back(terms.size());
      terms.push_back({mask >> lowSpins, group->second, term.coefficient});
    }
    lowestFixed =
        evaluateBlock(fixedMasks.data(), fixedWeights.data(), fixedMasks.size(), Block(), fixed);
  }

  /// Searches `count` values of the high spins from `first`, for something lower than `best`.
  /// `count` is a power of two that divides `first`.
  Best search(uint64_t first, uint64_t count, Best best) const {
    std::vector<double> values;
    std::vector<double> weights(masks.size());
    for (const HighTerm &term : terms)
      weights[term.group] += values.emplace_back(term.coefficient * signOf(term.spins & first));
    Block energies;
    for (uint64_t step = 1, high = first;; ++step) {
      double bound = lowestFixed + weights[0];
      for (size_t group = 1; group < weights.size(); ++group)
        bound -= std::abs(weights[group]);
      if (bound < best.energy)
        if (const double least =
                evaluateBlock(masks.data(), weights.data(), masks.size(), fixed, energies);
            least < best.energy)
          best = {least,
                  high << lowSpins | (std::ranges::find(energies, least) - energies.begin())};
      if (step == count)
        return best;
      const int spin = std::countr_zero(step);
      high ^= uint64_t{1} << spin;
      for (const uint32_t term : termsOf[spin])
        weights[terms[term].group] += 2 * (values[term] = -values[term]);
    }
  }

private:
  struct HighTerm {
    uint64_t spins;
    uint32_t group; ///< Of the terms with the same low spins.
    double coefficient;
  };

  Block fixed;
  double lowestFixed = 0;
  std::vector<HighTerm> terms;
  std::vector<std::vector<uint32_t>> termsOf; ///< By high spin.
  std::vector<uint32_t> masks{0};             ///< By group.
};

} // namespace

std::vector<bool> enumerate(const SpinCost &cost, SearchContext &context) {
  // Each run starts from fresh sums, so that rounding cannot build up.
  constexpr uint64_t longestRun = 256;
  // A round gives the threads this many runs to share, and the deadline is checked between rounds.
  constexpr uint64_t runsPerRound = 128;
  const bool isEven = std::ranges::all_of(
      cost.terms, [](const Term &term) { return term.factors.size() % 2 == 0; });
  const uint64_t states = uint64_t{1} << (cost.size - lowSpins - isEven);
  const uint64_t run = std::min(states, longestRun);
  const Enumeration enumeration(cost);
  Enumeration::Best best;
  for (uint64_t first = 0; first < states && (first == 0 || !context.isDue());
       first += run * runsPerRound) {
    std::vector<Enumeration::Best> found(std::min(runsPerRound, states / run));
    parallelFor(found.size(), context.threads, [&](uint64_t index) {
      found[index] = enumeration.search(first + index * run, run, best);
    });
    best = std::ranges::min(found, {}, &Enumeration::Best::energy);
  }
  std::vector<bool> bits(cost.size);
  for (uint32_t spin = 0; spin < cost.size; ++spin)
    bits[spin] = (best.state >> spin & 1) != 0;
  return bits;
}

} // namespace qopt
