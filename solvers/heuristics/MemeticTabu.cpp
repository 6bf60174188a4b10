#include "solvers/heuristics/SpinSearch.h"

#include <algorithm>
#include <bit>

// Tabu search on the children of a small population. A child inherits its tenure with a mutation,
// so the tenure adapts to the problem. A population that stagnates is replaced.

namespace qopt::heuristics {
namespace {

struct BestFlips {
  int64_t allowed;
  int64_t any;
};

/// A key is the bits of a positive real that grows with the rise, and whose last bits are the spin
/// XOR a salt. So one minimum finds the best flip and breaks ties at random.
QOPT_VECTORISED BestFlips scanFlips(const double *spins, const double *fields,
                                    const int64_t *freeFrom, int64_t size, int64_t move,
                                    double offset, int64_t spinMask, int64_t salt) {
  int64_t allowed = INT64_MAX;
  int64_t any = INT64_MAX;
#pragma clang loop vectorize(enable) interleave_count(2)
  for (int64_t spin = 0; spin < size; ++spin) {
    const int64_t key =
        (std::bit_cast<int64_t>(offset - spins[spin] * fields[spin]) & ~spinMask) | (spin ^ salt);
    any = std::min(any, key);
    allowed = std::min(allowed, freeFrom[spin] <= move ? key : INT64_MAX);
  }
  return {allowed, any};
}

class MemeticTabu final : public SpinSearch {
public:
  MemeticTabu(const Landscape &landscape, uint64_t seed)
      : SpinSearch(landscape, seed), size(landscape.size()), freeFrom(size) {
    const Hamiltonian &cost = landscape.hamiltonian();
    std::vector<double> magnitudes(size);
    for (size_t term = 0; const PauliString &string : cost.strings->strings()) {
      const double magnitude = std::abs(cost.coefficients[term++]);
      isMirrored &= string.size() % 2 == 0 || magnitude == 0;
      for (const uint32_t factor : string)
        largestField = std::max(largestField, magnitudes[qubitOf(factor)] += magnitude);
    }
  }

  static double bytes(const Landscape &landscape) {
    return 48.0 * landscape.size() +
           8 * static_cast<double>(landscape.hamiltonian().coefficients.size());
  }

private:
  static constexpr size_t populationSize = 12;
  static constexpr unsigned barrenChildrenPerRestart = 5 * populationSize;
  static constexpr double shortestTenure = 6;

  struct Member {
    Bits bits;
    double energy = 0;
    double tenure = 0; ///< A flipped spin stays for a random number of moves up to this.
  };

  void step() override {
    if (!walker)
      startChild();
    const uint64_t moveWork = 20 + size / 10 + landscape.flipWork();
    for (uint64_t work = 0; work < 20'000 && move < giveUpAt; work += moveWork) {
      makeMove();
      spend(moveWork);
    }
    if (move >= giveUpAt)
      admitChild();
    else if (child.energy < recordedEnergy && workDone() >= nextRecording)
      recordChild();
  }

  /// A long descent is shown on the way, but so rarely that summing the energy costs little.
  void recordChild() {
    record(child.bits);
    recordedEnergy = child.energy;
    nextRecording = workDone() + 30 * landscape.hamiltonian().coefficients.size();
  }

  void makeMove() {
    const int64_t spinMask = std::bit_ceil(size) - 1;
    const auto salt = static_cast<int64_t>(random.bits() & spinMask);
    // The offset is no short binary fraction, so that rounding errors seldom split a tie.
    const BestFlips flips =
        scanFlips(walker->allSpins().data(), walker->allFields().data(), freeFrom.data(), size,
                  move, largestField * (4.0 / 3), spinMask, salt);
    const double toBeat = child.energy - startEnergy - 0x1p-40 * largestField;
    uint32_t spin = (flips.any & spinMask) ^ salt;
    if (flips.allowed != INT64_MAX && walker->energy() + walker->rise(spin) >= toBeat)
      spin = (flips.allowed & spinMask) ^ salt;
    walker->flip(spin);
    freeFrom[spin] = ++move + 1 + random.below(static_cast<uint32_t>(child.tenure));
    if (walker->energy() >= toBeat)
      return;
    child.energy = startEnergy + walker->energy();
    std::ranges::copy(walker->bits(), child.bits.begin());
    giveUpAt = move + patience * size;
  }

  double longestTenure() const { return std::max(shortestTenure, size / 3.0); }
  double randomTenure() {
    return shortestTenure * std::pow(longestTenure() / shortestTenure, random.uniform());
  }

  uint32_t differences(const Bits &first, const Bits &second) const {
    uint32_t count = 0;
    for (size_t word = 0; word < first.size(); ++word)
      count += std::popcount(first[word] ^ second[word]);
    return count;
  }
  uint32_t distance(const Bits &first, const Bits &second) const {
    const uint32_t count = differences(first, second);
    return isMirrored ? std::min(count, size - count) : count;
  }

  void startChild() {
    if (population.size() < populationSize) {
      child = {zeroBits(size), 0, randomTenure()};
      for (uint32_t spin = 0; spin < size; ++spin)
        if (random.bits() & 1)
          flipBit(child.bits, spin);
    } else {
      const uint32_t first = random.below(populationSize);
      cross(population[first],
            population[(first + 1 + random.below(populationSize - 1)) % populationSize]);
    }
    child.energy = startEnergy = energyOf(child.bits);
    walker.emplace(landscape, child.bits);
    spend(300 + 10 * size + 6 * landscape.hamiltonian().coefficients.size());
    std::ranges::fill(freeFrom, 0);
    giveUpAt = move + patience * size;
  }

  /// Uniform crossover. Parents that are alike give a child with random flips as well.
  void cross(const Member &mother, const Member &father) {
    child = mother;
    child.tenure = std::clamp(mother.tenure * std::exp(random.uniform() - 0.5), shortestTenure,
                              longestTenure());
    const uint32_t apart = distance(mother.bits, father.bits);
    const bool mirrorsFather = apart != differences(mother.bits, father.bits);
    for (uint32_t spin = 0; spin < size; ++spin)
      if ((bitAt(mother.bits, spin) != bitAt(father.bits, spin)) != mirrorsFather &&
          random.bits() & 1)
        flipBit(child.bits, spin);
    for (uint32_t flips = apart / 2; flips <= size / 12; ++flips)
      flipBit(child.bits, random.below(size));
  }

  void admitChild() {
    walker.reset();
    if (child.energy < recordedEnergy)
      recordChild();
    const bool isProgress = std::ranges::all_of(population, [&](const Member &member) {
      return child.energy < member.energy - 0x1p-40 * largestField;
    });
    barrenChildren = isProgress ? 0 : barrenChildren + 1;
    admit(child);
    if (barrenChildren < barrenChildrenPerRestart)
      return;
    population.clear();
    patience = patience < 32 ? 2 * patience : 2;
  }

  /// It competes with a member that is close to it, or else with the worst.
  void admit(const Member &member) {
    if (population.size() < populationSize)
      return population.push_back(member);
    auto rival = std::ranges::min_element(
        population, {}, [&](const Member &other) { return distance(other.bits, member.bits); });
    if (distance(rival->bits, member.bits) > size / 16)
      rival = std::ranges::max_element(population, {}, &Member::energy);
    if (member.energy <= rival->energy)
      *rival = member;
  }

  bool isFinished() const override { return size == 0; }

  const uint32_t size;
  double largestField = 0;
  bool isMirrored = true; ///< Whether flipping all spins keeps the energy.
  std::vector<Member> population;
  unsigned barrenChildren = 0;
  int64_t patience = 2; ///< A child's search ends after so many moves per spin without progress.

  Member child; ///< The best state of the present search.
  std::optional<Walker> walker;
  double startEnergy = 0;
  std::vector<int64_t> freeFrom;
  int64_t move = 0;
  int64_t giveUpAt = 0;
  double recordedEnergy = HUGE_VAL;
  uint64_t nextRecording = 0;
};

} // namespace

const Heuristic memeticTabu{"memetic_tabu", false, MemeticTabu::bytes, startSearch<MemeticTabu>};

} // namespace qopt::heuristics
