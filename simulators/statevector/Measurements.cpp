#include "simulators/statevector/Measurements.h"

#include "core/Diagnostic.h"
#include "core/Parallel.h"
#include "core/Polling.h"
#include "simulators/statevector/Chunks.h"
#include "simulators/statevector/Correlations.h"
#include "simulators/statevector/Diagonal.h"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <numeric>

namespace qopt::statevector {
namespace {

using Complex = std::complex<double>;

/// c P, acting on stored amplitudes.
struct StoredTerm {
  StoredTerm(const Layout &layout, PauliMasks string, Complex coefficient)
      : rankFlips(layout.rankFlipsOf(string.x)), flips(layout.flipsOf(string.x)),
        signs(layout.signsOf(string.z)) {
    constexpr std::array<Complex, 4> powersOfMinusI{{{1, 0}, {0, -1}, {-1, 0}, {0, 1}}};
    weight = coefficient * layout.firstSignOf(string.z) *
             powersOfMinusI[std::popcount(string.x & string.z) % 4];
  }

  /// The amplitudes that it reads: the state's own, or another rank's, which are put in `copy`.
  const Amplitudes &sourceIn(const Amplitudes &state, std::optional<Amplitudes> &copy) const {
    if (rankFlips == 0)
      return state;
    const auto bytes = static_cast<size_t>(state.layout.bytes());
    std::memcpy(copy.emplace(state.layout, state.memory).data(), state.data(), bytes);
    Cluster &cluster = *state.layout.shard.cluster;
    cluster.trade({copy->data(), bytes}, cluster.rank ^ rankFlips);
    return *copy;
  }

  unsigned rankFlips;
  uint64_t flips;
  uint64_t signs;
  Complex weight;

  Complex appliedAt(const Amplitudes &state, uint64_t index) const {
    const Complex value = state.stored(index ^ flips) * (1.0 - 2 * parity(index & signs));
    return {weight.real() * value.real() - weight.imag() * value.imag(),
            weight.real() * value.imag() + weight.imag() * value.real()};
  }
};

/// Re <left| term |right> on the stored amplitudes of all ranks. `source` is the term's in `right`.
double innerProduct(const Amplitudes &left, const StoredTerm &term, const Amplitudes &source,
                    unsigned threads) {
  const std::vector<double> sums = Chunks(left.layout, threads).sums([&](uint64_t index) {
    const Complex own = left.stored(index);
    const Complex other = term.appliedAt(source, index);
    return own.real() * other.real() + own.imag() * other.imag();
  });
  double total = std::accumulate(sums.begin(), sums.end(), 0.0);
  left.layout.sumOverRanks({&total, 1});
  return total;
}

/// Of a real number, or of the real part of a complex one.
uint64_t positionIn(const Layout &layout, uint64_t index) {
  return layout.isReal ? index : index + (index >> layout.laneBits << layout.laneBits);
}

/// For `sumOf`, which is right with any such map, and fast with the layout's own.
std::vector<uint64_t> foldingOf(const Layout &layout) {
  std::vector<uint64_t> images(layout.indexBits() + (layout.isReal ? 0 : 1));
  for (size_t bit = 0; bit < images.size(); ++bit)
    images[bit] = uint64_t{1} << bit;
  for (size_t bit = 0; bit < layout.indexBits(); ++bit)
    if (const uint64_t own = positionIn(layout, uint64_t{1} << bit); own >= 256)
      images[std::countr_zero(own)] |= positionIn(layout, layout.plainFlipOf(bit)) & ~uint64_t{3};
  return images;
}

/// The term's mean, on the stored numbers. Real and imaginary parts differ in one bit of their
/// position.
Correlation correlationOf(const StoredTerm &term, const Layout &layout) {
  if (layout.isReal)
    return {term.flips, term.signs, term.weight.real()};
  const uint64_t part = term.weight.imag() == 0 ? 0 : uint64_t{1} << layout.laneBits;
  return {positionIn(layout, term.flips) | part, positionIn(layout, term.signs) | part,
          term.weight.real() - term.weight.imag()};
}

/// result = keep result + term state.
void addTerm(Amplitudes &result, double keep, const StoredTerm &term, const Amplitudes &state,
             unsigned threads) {
  std::optional<Amplitudes> copy;
  const Amplitudes &source = term.sourceIn(state, copy);
  Chunks(state.layout, threads).forEach([&](uint64_t, uint64_t first, uint64_t end) {
    for (uint64_t index = first; index < end; ++index)
      result.store(index, keep * result.stored(index) + term.appliedAt(source, index));
  });
}

/// A term that a symmetry changes has mean 0, and is left out.
std::vector<StoredTerm> offDiagonalTerms(const Layout &layout, const Hamiltonian &observable) {
  std::vector<StoredTerm> terms;
  for (size_t term = 0; term < observable.coefficients.size(); ++term)
    if (const PauliMasks string = masksOf((*observable.strings)[term]);
        string.x != 0 && layout.isSymmetric(string.z))
      terms.emplace_back(layout, string, observable.coefficients[term]);
  return terms;
}

/// Calls `body(index, energy in units)` for each index of a chunk, once per variant.
template <typename Body>
void forEachEnergy(const Energies &energies, uint64_t chunk, Body body) {
  std::vector<double> values(energies.chunkSize());
  for (uint64_t variant = 0; variant < energies.variantCount(); ++variant) {
    energies.compute(chunk, variant, values);
    for (uint64_t at = 0; at < values.size(); ++at)
      body(chunk * values.size() + at, values[at]);
  }
}

std::vector<Level> integerLevels(const Amplitudes &state, const Hamiltonian &cost,
                                 const Energies &energies, uint64_t firstChunk, uint64_t endChunk) {
  // -0 marks a level that does not occur: adding any probability, even 0, clears the sign.
  std::vector<double> histogram(2 * static_cast<size_t>(energies.bound) + 1, -0.0);
  for (uint64_t chunk = firstChunk; chunk < endChunk; ++chunk)
    forEachEnergy(energies, chunk, [&](uint64_t index, double energy) {
      histogram[static_cast<int>(energy + energies.bound)] += state.probability(index);
    });
  std::vector<Level> levels;
  for (size_t bin = 0; bin < histogram.size(); ++bin)
    if (!std::signbit(histogram[bin]))
      levels.push_back({cost.constant + energies.unit * (static_cast<double>(bin) - energies.bound),
                        histogram[bin]});
  return levels;
}

void applyDiagonal(const Energies &energies, const std::function<double(double)> &weightOf,
                   const Amplitudes &state, Amplitudes &result, unsigned threads) {
  parallelFor(energies.chunkCount(), threads, [&](uint64_t chunk) {
    std::vector<double> weights(energies.chunkSize());
    const uint64_t first = chunk * weights.size();
    forEachEnergy(energies, chunk, [&](uint64_t index, double energy) {
      weights[index - first] += weightOf(energy * energies.unit);
    });
    const auto variants = static_cast<double>(energies.variantCount());
    for (uint64_t at = 0; at < weights.size(); ++at)
      result.store(first + at, state.stored(first + at) * (weights[at] / variants));
  });
}

void apply(const HamiltonianPtr &observable, const Amplitudes &state, Amplitudes &result,
           unsigned threads) {
  const Energies energies(state.layout, *observable->strings, observable->coefficients,
                          Energies::Asymmetry::Average);
  applyDiagonal(energies, [](double energy) { return energy; }, state, result, threads);
  for (const StoredTerm &term : offDiagonalTerms(state.layout, *observable))
    addTerm(result, 1, term, state, threads);
}

void apply(const LevelWeights &observable, const Amplitudes &state, Amplitudes &result,
           unsigned threads) {
  const Hamiltonian &cost = *observable.cost;
  std::vector<double> borders;
  for (size_t level = 1; level < observable.energies.size(); ++level)
    borders.push_back(std::midpoint(observable.energies[level - 1], observable.energies[level]));
  const auto weightOf = [&](double energy) {
    const auto above = std::ranges::lower_bound(borders, cost.constant + energy);
    return observable.weights[above - borders.begin()];
  };
  applyDiagonal({state.layout, *cost.strings, cost.coefficients, Energies::Asymmetry::Resolve},
                weightOf, state, result, threads);
}

void apply(const BasisWeights &observable, const Amplitudes &state, Amplitudes &result,
           unsigned threads) {
  const Layout &layout = state.layout;
  const uint64_t orbit = uint64_t{1} << layout.symmetries.size();
  Chunks(layout, threads).forEach([&](uint64_t, uint64_t first, uint64_t end) {
    for (uint64_t index = first; index < end; ++index) {
      double weight = 0;
      for (uint64_t choice = 0; choice < orbit; ++choice)
        weight += observable.weights[layout.basisAt(index) ^ combine(layout.symmetries, choice)];
      result.store(index, state.stored(index) * (weight / static_cast<double>(orbit)));
    }
  });
}

} // namespace

void rotateAcrossRanks(Amplitudes &state, PauliMasks string, double angle, unsigned threads) {
  addTerm(state, std::cos(angle), {state.layout, string, {0, -std::sin(angle)}}, state, threads);
}

double slopeAcrossRanks(const Amplitudes &state, const Amplitudes &adjoint, PauliMasks string,
                        unsigned threads) {
  const StoredTerm generator(state.layout, string, {0, -1});
  std::optional<Amplitudes> copy;
  return 2 * state.scale * state.scale *
         innerProduct(adjoint, generator, generator.sourceIn(state, copy), threads);
}

double expectOffDiagonal(Amplitudes &state, const Hamiltonian &observable, Engine &engine) {
  if (const std::optional<double> mean = engine.commutators.of(observable, state, engine))
    return *mean;
  const unsigned threads = engine.settings.threads;
  const Layout &layout = state.layout;
  const std::span numbers(reinterpret_cast<const double *>(state.data()),
                          static_cast<size_t>(layout.bytes()) / sizeof(double));
  const bool isVectorised = layout.precision == Precision::Double && layout.ranks() == 1 &&
                            numbers.size() >= fewestCorrelated;
  double total = 0;
  std::optional<Amplitudes> copy;
  std::vector<Correlation> correlations;
  for (const StoredTerm &term : offDiagonalTerms(layout, observable)) {
    if (isVectorised)
      correlations.push_back(correlationOf(term, layout));
    else
      total += innerProduct(state, term, term.sourceIn(state, copy), threads);
  }
  total += sumOf(std::move(correlations), numbers, foldingOf(layout), threads);
  return total * state.scale * state.scale;
}

std::vector<double> spinsOf(const Amplitudes &state, unsigned threads) {
  const Layout &layout = state.layout;
  const Chunks chunks(layout, threads);
  // The last is the norm. Dividing by it gives a basis state exactly 1 and -1, at any vector width.
  std::vector<uint64_t> masks(layout.qubits + 1);
  for (unsigned qubit = 0; qubit < layout.qubits; ++qubit)
    masks[qubit] = uint64_t{1} << qubit;
  std::vector<uint64_t> signs;
  for (const uint64_t mask : masks)
    signs.push_back(layout.signsOf(mask));

  std::vector<double> partial(chunks.count * masks.size());
  chunks.forEach([&](uint64_t chunk, uint64_t first, uint64_t end) {
    std::vector<double> means(chunks.size);
    for (uint64_t index = first; index < end; ++index)
      means[index - first] = state.probability(index);
    walshHadamard(means);
    for (size_t place = 0; place < masks.size(); ++place)
      partial[chunk * masks.size() + place] =
          means[signs[place] % chunks.size] * (1 - 2 * parity(signs[place] & first));
  });

  std::vector<double> spins(masks.size());
  for (size_t place = 0; place < masks.size(); ++place)
    if (layout.isSymmetric(masks[place]))
      for (uint64_t chunk = 0; chunk < chunks.count; ++chunk)
        spins[place] += partial[chunk * masks.size() + place] * layout.firstSignOf(masks[place]);
  layout.sumOverRanks(spins);
  const double norm = spins.back();
  spins.pop_back();
  for (double &spin : spins)
    spin /= norm;
  return spins;
}

std::vector<Level> distributionOf(const Amplitudes &state, const Hamiltonian &cost,
                                  const Memory &memory, unsigned threads) {
  const Energies energies(state.layout, *cost.strings, cost.coefficients,
                          Energies::Asymmetry::Resolve);
  const uint64_t partCount = std::min<uint64_t>(energies.chunkCount(), 64);
  const uint64_t chunksPerPart = energies.chunkCount() / partCount;
  std::vector<std::vector<Level>> parts(partCount);
  parallelFor(partCount, threads, [&](uint64_t part) {
    const uint64_t first = part * chunksPerPart;
    std::vector<Level> &levels = parts[part];
    if (energies.isInteger) {
      levels = integerLevels(state, cost, energies, first, first + chunksPerPart);
      return;
    }
    size_t mergeAt = 1 << 16;
    for (uint64_t chunk = first; chunk < first + chunksPerPart; ++chunk) {
      forEachEnergy(energies, chunk, [&](uint64_t index, double energy) {
        levels.push_back({cost.constant + energies.unit * energy, state.probability(index)});
        if (levels.size() < mergeAt)
          return;
        mergeLevels(levels, cost);
        mergeAt = std::max(mergeAt, 2 * levels.size());
        memory.require(static_cast<double>(2 * partCount * mergeAt * sizeof(Level)),
                       "a distribution with this many levels", "use sample or expect instead");
      });
    }
    mergeLevels(levels, cost);
  });

  std::vector<Level> levels;
  for (const std::vector<Level> &part : parts)
    levels.insert(levels.end(), part.begin(), part.end());
  levels = state.layout.fromAllRanks(std::move(levels));
  mergeLevels(levels, cost);
  for (Level &level : levels)
    level.probability /= static_cast<double>(energies.variantCount());
  return levels;
}

std::vector<double> probabilitiesOf(const Amplitudes &state) {
  const Layout &layout = state.layout;
  const uint64_t orbit = uint64_t{1} << layout.symmetries.size();
  std::vector<double> probabilities(uint64_t{1} << layout.qubits);
  for (uint64_t index = 0; index < layout.size(); ++index) {
    if (index % 4096 == 0)
      Polling::poll();
    for (uint64_t choice = 0; choice < orbit; ++choice)
      probabilities[layout.basisAt(index) ^ combine(layout.symmetries, choice)] +=
          state.probability(index) / static_cast<double>(orbit);
  }
  layout.sumOverRanks(probabilities);
  return probabilities;
}

std::vector<Complex> amplitudesOf(const Amplitudes &state) {
  const Layout &layout = state.layout;
  std::vector<Complex> all(uint64_t{1} << layout.qubits);
  for (uint64_t index = 0; index < layout.size(); ++index) {
    Polling::pollAt(index);
    for (uint64_t choice = 0; choice >> layout.symmetries.size() == 0; ++choice)
      all[layout.basisAt(index) ^ combine(layout.symmetries, choice)] =
          state.stored(index) * state.scale;
  }
  layout.sumOverRanks({reinterpret_cast<double *>(all.data()), 2 * all.size()});
  double norm = 0;
  for (const Complex amplitude : all)
    norm += std::norm(amplitude);
  for (Complex &amplitude : all)
    amplitude /= std::sqrt(norm);
  return all;
}

std::vector<double> productMeansOf(const Amplitudes &state) {
  std::vector<double> means = probabilitiesOf(state);
  walshHadamard(means);
  return means;
}

void applyObservable(const Observable &observable, const Amplitudes &state, Amplitudes &result,
                     unsigned threads) {
  std::visit([&](const auto &known) { apply(known, state, result, threads); }, observable);
  result.scale = state.scale;
}

} // namespace qopt::statevector
