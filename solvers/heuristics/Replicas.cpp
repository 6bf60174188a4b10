#include "solvers/heuristics/Replicas.h"

#include <algorithm>
#include <cstring>
#include <utility>

namespace qopt::heuristics {
namespace {

constexpr size_t windowCount = 4096;
using Thresholds = std::array<float, windowCount + laneCount>;

/// The quantiles of -log(u) in random order, so that a window at a random place gives each lane a
/// draw. A few refuse any flip, since sweeps that take every free flip can go round in circles.
const Thresholds &exponentialDraws() {
  static const Thresholds draws = [] {
    constexpr size_t refusals = windowCount / 32;
    Thresholds table;
    QuickRandom random(0);
    for (size_t index = 0; index < windowCount; ++index) {
      table[index] =
          index < refusals
              ? -HUGE_VALF
              : -std::log((static_cast<float>(index - refusals) + 0.5F) / (windowCount - refusals));
      std::swap(table[index], table[random.below(index + 1)]);
    }
    std::copy_n(table.begin(), laneCount, table.begin() + windowCount);
    return table;
  }();
  return draws;
}

/// Visits each spin, and flips it in the lanes that `choose(spin, rises)` returns.
template <typename Choose>
[[gnu::always_inline]] inline void visitSpins(const SpinTerms &terms, LaneMask *masks,
                                              int64_t *energies, Choose choose) {
  LaneLongs sums;
  std::memcpy(&sums, energies, sizeof sums);
  for (uint32_t spin = 0; spin < terms.size(); ++spin) {
    const SpinTerms::Spin &own = terms.spins[spin];
    LaneInts negated = 0; // The weights of the terms whose other spins multiply to -1.
#pragma unroll 2
    for (const auto &[weight, other] : own.pairs)
      addWhere(negated, masks[other], weight);
    for (const auto &[weight, others] : own.shorts)
      addWhere(negated, masks[others[0]] ^ masks[others[1]] ^ masks[others[2]], weight);
    for (const auto &[weight, others] : own.longs) {
      LaneMask parity = 0;
      for (size_t place = 0; place < others.size(); ++place)
        parity ^= masks[others[place]];
      addWhere(negated, parity, weight);
    }
    const LaneInts fields = own.total - 2 * negated;
    LaneInts halfRises = -fields;
    addWhere(halfRises, masks[spin], 2 * fields);
    const LaneInts rises = 2 * halfRises;
    const LaneMask flips = choose(spin, rises);
    LaneInts changes = 0;
    addWhere(changes, flips, rises);
    sums += __builtin_convertvector(changes, LaneLongs);
    masks[spin] ^= flips;
  }
  std::memcpy(energies, &sums, sizeof sums);
}

QOPT_VECTORISED void metropolisSweep(const SpinTerms &terms, LaneMask *masks, int64_t *energies,
                                     const float *temperatures, const float *draws,
                                     QuickRandom random) {
  LaneFloats scales;
  std::memcpy(&scales, temperatures, sizeof scales);
  visitSpins(terms, masks, energies,
             [&](uint32_t, const LaneInts &rises) __attribute__((always_inline)) {
               LaneFloats window;
               std::memcpy(&window, draws + random.bits() % windowCount, sizeof window);
               return maskOf(__builtin_convertvector(rises, LaneFloats) < scales * window);
             });
}

QOPT_VECTORISED void forcedSweep(const SpinTerms &terms, LaneMask *masks, int64_t *energies,
                                 const LaneMask *wanted) {
  visitSpins(terms, masks, energies,
             [&](uint32_t spin, const LaneInts &) { return masks[spin] ^ wanted[spin]; });
}

} // namespace

void Replicas::sweep(const Temperatures &temperatures, QuickRandom &random) {
  metropolisSweep(*terms, masks.data(), energies.data(), temperatures.data(),
                  exponentialDraws().data(), QuickRandom(random.bits()));
}

void Replicas::sweep(float temperature, QuickRandom &random) {
  Temperatures temperatures;
  temperatures.fill(temperature);
  sweep(temperatures, random);
}

void Replicas::assign(std::span<const LaneMask> spins) {
  forcedSweep(*terms, masks.data(), energies.data(), spins.data());
}

void Replicas::assignLane(unsigned lane, std::span<const uint64_t> bits) {
  std::vector<LaneMask> wanted = masks;
  for (uint32_t spin = 0; spin < terms->size(); ++spin)
    wanted[spin] ^= ((wanted[spin] >> lane & 1) ^ bitAt(bits, spin)) << lane;
  assign(wanted);
}

void Replicas::randomise(QuickRandom &random) {
  std::vector<LaneMask> wanted(terms->size());
  for (LaneMask &mask : wanted)
    mask = random.bits();
  assign(wanted);
}

void Replicas::copyLane(unsigned from, unsigned to) {
  for (LaneMask &mask : masks)
    mask ^= ((mask >> from ^ mask >> to) & 1) << to;
  energies[to] = energies[from];
}

void Replicas::exchangeClusters(unsigned first, unsigned second, double betaGap,
                                QuickRandom &random) {
  const uint32_t size = terms->size();
  std::vector<uint8_t> differs(size), isSeen(size);
  for (uint32_t spin = 0; spin < size; ++spin) {
    differs[spin] = (masks[spin] >> first ^ masks[spin] >> second) & 1;
    // Without fields, a lane is as good as its mirror image, from which the other spins differ.
    isSeen[spin] = !differs[spin] && terms->hasLinear;
  }
  std::vector<uint32_t> cluster(size + 1);
  for (uint32_t root = 0; root < size; ++root) {
    if (std::exchange(isSeen[root], 1))
      continue;
    cluster[0] = root;
    size_t count = 1;
    int64_t rise = 0;
    for (size_t next = 0; next < count; ++next) {
      const uint32_t spin = cluster[next];
      int64_t outerField = terms->spins[spin].linear;
      // Branches here could not be predicted.
      for (const auto &[weight, other] : terms->spins[spin].pairs) {
        const int isInside = differs[other] == differs[root];
        cluster[count] = other;
        count += isInside & ~isSeen[other];
        isSeen[other] |= isInside;
        outerField +=
            (1 - isInside) * (1 - 2 * static_cast<int>(masks[other] >> first & 1)) * weight;
      }
      rise += (masks[spin] >> first & 1 ? 2 : -2) * outerField;
    }
    if (rise > 0 && random.uniform() >= std::exp(-betaGap * static_cast<double>(rise)))
      continue;
    for (const uint32_t spin : std::span(cluster).first(count))
      masks[spin] ^= LaneMask{1} << first | LaneMask{1} << second;
    energies[first] += rise;
    energies[second] -= rise;
  }
}

Bits Replicas::bitsOf(unsigned lane) const {
  Bits bits = zeroBits(terms->size());
  for (uint32_t spin = 0; spin < terms->size(); ++spin)
    bits[spin / 64] |= uint64_t{masks[spin] >> lane & 1} << spin % 64;
  return bits;
}

unsigned Replicas::lowestLane() const {
  return std::ranges::min_element(energies) - energies.begin();
}

} // namespace qopt::heuristics
