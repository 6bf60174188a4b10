#include "core/Parallel.h"
#include "core/Polling.h"
#include "solvers/Classical.h"
#include "solvers/Landscape.h"
#include "solvers/QuickRandom.h"

#include <algorithm>
#include <cmath>
#include <queue>
#include <utility>

namespace qopt {
namespace {

/// Draws -log(u) from a table. The last quantile is drawn again, since the tail has no memory.
class Exponential {
public:
  Exponential() {
    for (size_t index = 0; index < quantiles.size(); ++index)
      quantiles[index] = static_cast<float>(
          -std::log((static_cast<double>(index) + (index > 0 ? 0.5 : 1)) / quantiles.size()));
  }

  double operator()(QuickRandom &random) const {
    const uint64_t bits = random.bits();
    const size_t index = bits % quantiles.size();
    return quantiles[index] + (index > 0 ? 0 : quantiles[bits >> 52]);
  }

private:
  std::array<float, 4096> quantiles{};
};

/// The lowest state that a walker has been shown in.
class Record {
public:
  Record(const Walker &walker, std::span<uint64_t> bits) : walker(walker), bits(bits) {}

  void update() {
    if (walker.energy() >= energy)
      return;
    energy = walker.energy();
    std::ranges::copy(walker.bits(), bits.begin());
  }

  double energy = 0;

private:
  const Walker &walker;
  std::span<uint64_t> bits;
};

using Improvement = std::function<void(Walker &, Record &, QuickRandom)>;

Samples improveEach(const Landscape &landscape, Samples samples, SearchContext &context,
                    const Improvement &improve) {
  std::vector<uint64_t> seeds(samples.size());
  for (size_t shot = 0; shot < seeds.size(); ++shot) {
    Polling::pollAt(shot);
    seeds[shot] = context.random.bits();
  }
  std::vector<char> isDone(samples.size());
  parallelFor(samples.size(), context.threads, [&](uint64_t shot) {
    if (shot > 0 && context.isDue())
      return;
    Walker walker(landscape, samples.row(shot));
    Record record(walker, samples.row(shot));
    improve(walker, record, QuickRandom(seeds[shot]));
    record.update();
    isDone[shot] = 1;
  });
  Samples done(samples.width());
  for (size_t shot = 0; shot < samples.size(); ++shot)
    if (isDone[shot] != 0)
      done.append(samples.row(shot));
  return done;
}

/// Changes of energy below this may be rounding.
double noiseOf(const Hamiltonian &cost) {
  double largest = 0;
  for (const double coefficient : cost.coefficients)
    largest = std::max(largest, std::abs(coefficient));
  return 0x1p-46 * largest;
}

/// Flips the best spin again and again. Between full scans it looks only at those that were
/// downhill at the last one, so that a large problem takes about linear time.
void slideDown(Walker &walker, uint32_t size, double noise) {
  std::priority_queue<std::pair<double, uint32_t>> downhill;
  for (bool hasMoved = true; std::exchange(hasMoved, false);) {
    for (uint32_t spin = 0; spin < size; ++spin)
      if (walker.rise(spin) < -noise)
        downhill.emplace(-walker.rise(spin), spin);
    for (Polling::Counter work; !downhill.empty(); work.add(64)) {
      const auto [expected, spin] = downhill.top();
      downhill.pop();
      if (const double gain = -walker.rise(spin); gain >= expected) {
        walker.flip(spin);
        hasMoved = true;
      } else if (gain > noise) {
        downhill.emplace(gain, spin);
      }
    }
  }
}

/// From the steps out of a few local minima: hot enough to take a typical one, and cold enough to
/// refuse the small ones. Coefficients would mislead, since penalties cancel on feasible states.
Cooling completed(Cooling cooling, const Hamiltonian &cost, const Landscape &landscape,
                  RandomStream &random) {
  const double noise = noiseOf(cost);
  const Samples starts = randomSamples(cost.size, cost.size > 10'000 ? 1 : 16, random);
  std::vector<double> rises;
  for (size_t shot = 0; shot < starts.size(); ++shot) {
    Walker walker(landscape, starts.row(shot));
    slideDown(walker, cost.size, noise);
    for (uint32_t spin = 0; spin < cost.size; ++spin)
      if (walker.rise(spin) > 1000 * noise)
        rises.push_back(walker.rise(spin));
  }
  if (rises.empty())
    rises.push_back(1);
  std::ranges::sort(rises);
  const double hot = rises[rises.size() / 2] / 2;
  const double cold = rises[rises.size() / 50] / 8;
  if (cooling.hot == 0)
    cooling.hot = std::max(hot, cooling.cold);
  if (cooling.cold == 0)
    cooling.cold = std::min(cold, cooling.hot);
  return cooling;
}

} // namespace

Samples randomSamples(uint32_t qubits, size_t shots, RandomStream &random) {
  Samples samples(qubits, shots);
  Polling::Counter work;
  for (size_t shot = 0; shot < shots; ++shot, work.add(1 + qubits / 64))
    for (uint32_t first = 0; first < qubits; first += 64)
      samples.row(shot)[first / 64] = random.bits() >> (64 - std::min(qubits - first, 64U));
  return samples;
}

Samples anneal(const Hamiltonian &cost, size_t shots, Cooling cooling, SearchContext context) {
  // A new record is copied, which after every flip would cost a wide problem too much.
  constexpr uint32_t widestWatched = 256;
  static const Exponential exponential;
  const Landscape landscape(cost);
  if (cooling.hot == 0 || cooling.cold == 0)
    cooling = completed(cooling, cost, landscape, context.random);
  const double factor = std::pow(cooling.cold / cooling.hot,
                                 1 / std::max(static_cast<double>(cooling.sweeps) - 1, 1.0));
  const uint32_t size = cost.size;
  return improveEach(landscape, randomSamples(size, shots, context.random), context,
                     [&](Walker &walker, Record &record, QuickRandom random) {
                       double temperature = cooling.sweeps > 1 ? cooling.hot : cooling.cold;
                       for (size_t sweep = 0; sweep < cooling.sweeps && !context.isDue(); ++sweep) {
                         for (uint32_t spin = 0; spin < size; ++spin) {
                           if (walker.rise(spin) >= temperature * exponential(random))
                             continue;
                           walker.flip(spin);
                           if (size <= widestWatched)
                             record.update();
                         }
                         record.update();
                         temperature *= factor;
                       }
                     });
}

Samples tabuSearch(const Hamiltonian &cost, const Samples &starts, size_t moves, size_t tenure,
                   SearchContext context) {
  const uint32_t size = cost.size;
  const double noise = noiseOf(cost);
  return improveEach(Landscape(cost), starts, context,
                     [&](Walker &walker, Record &record, QuickRandom random) {
                       slideDown(walker, size, noise);
                       record.update();
                       std::vector<size_t> freeFrom(size);
                       for (size_t move = 0; move < moves && size > 0 && !context.isDue(); ++move) {
                         const double beatsRecord = record.energy - walker.energy() - 1000 * noise;
                         // A random first spin breaks ties, and a random tenure breaks cycles.
                         uint32_t chosen = random.bits() % size;
                         double lowest = HUGE_VAL;
                         for (uint32_t count = 0, spin = chosen; count < size;
                              ++count, spin = spin + 1 == size ? 0 : spin + 1) {
                           if (const double rise = walker.rise(spin);
                               rise < lowest && (freeFrom[spin] <= move || rise < beatsRecord)) {
                             lowest = rise;
                             chosen = spin;
                           }
                         }
                         walker.flip(chosen);
                         freeFrom[chosen] = move + 1 + tenure + random.bits() % (tenure / 2 + 2);
                         record.update();
                       }
                     });
}

Samples descend(const Hamiltonian &cost, const Samples &starts, SearchContext context) {
  const double noise = noiseOf(cost);
  return improveEach(Landscape(cost), starts, context, [&](Walker &walker, Record &, QuickRandom) {
    slideDown(walker, cost.size, noise);
  });
}

} // namespace qopt
