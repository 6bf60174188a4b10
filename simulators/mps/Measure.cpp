#include "core/Parallel.h"
#include "core/Vectorised.h"
#include "simulators/mps/Chain.h"

#include <algorithm>
#include <numeric>

namespace qopt::mps {
namespace {

/// The shots that pass along the chain together.
constexpr size_t batchShots = 64;

/// `both` has a column of `height` reals for each bit and bond value. Adds up their squares by bit.
QOPT_VECTORISED void addSquares(const double *both, size_t height, size_t bond,
                                double *__restrict sums) {
  for (size_t value = 0; value < bond; ++value, both += 2 * height)
    for (size_t index = 0; index < 2 * height; ++index)
      sums[index] += both[index] * both[index];
}

QOPT_VECTORISED void blend(const double *both, const double *factors, size_t height, size_t bond,
                           double *__restrict chosen) {
  for (size_t value = 0; value < bond; ++value, both += 2 * height, chosen += height)
    for (size_t index = 0; index < height; ++index)
      chosen[index] = both[index] * factors[index] + both[height + index] * factors[height + index];
}

} // namespace

size_t sharedSites(const PauliString &string, const PauliString &previous) {
  const auto [own, other] = std::ranges::mismatch(string, previous);
  const size_t shared = qubitOf(own == string.end() ? string.back() : *own);
  return other == previous.end() ? shared : std::min<size_t>(shared, qubitOf(*other));
}

template <typename Number>
std::vector<double> Measure<Number>::means(std::span<const PauliString> strings) const {
  std::vector<size_t> order(strings.size());
  std::iota(order.begin(), order.end(), size_t{0});
  std::ranges::sort(order, [&](size_t a, size_t b) { return strings[a] < strings[b]; });
  // The bonds under the last string's letters. The next string shares those before its first
  // change.
  std::vector<Matrix<Number>> bonds{Matrix<Number>::identity(1)};
  PauliString previous;
  std::vector<double> values(strings.size());
  for (const size_t term : order) {
    settings.poll();
    const PauliString &string = strings[term];
    bonds.resize(std::min(sharedSites(string, previous) + 1, bonds.size()));
    Complex phase = 1;
    for (const uint32_t factor : string) {
      // Y is i times a real matrix.
      const bool isY = letterOf(factor) == Pauli::Y;
      const Local matrix = isY ? Local{0, -1, 1, 0} : matrixOf(letterOf(factor));
      phase *= isY ? Complex(0, 1) : 1;
      for (size_t site = bonds.size() - 1; site <= qubitOf(factor); ++site)
        bonds.push_back(carried(bonds.back(), tensors[site], tensors[site],
                                site == qubitOf(factor) ? &matrix : nullptr));
    }
    for (size_t index = 0; index < bonds.back().rows; ++index)
      values[term] += (phase * bonds.back()(index, index)).real();
    previous = string;
  }
  return values;
}

template <typename Number>
std::vector<double> Measure<Number>::entropies() const {
  std::vector<double> bits;
  auto bond = Matrix<Number>::identity(1);
  for (size_t site = 0; site + 1 < tensors.size(); ++site) {
    settings.poll();
    bond = carried(bond, tensors[site], tensors[site]);
    bits.push_back(entropyOf(bond.eigenvalues()));
  }
  return bits;
}

template <typename Number>
std::vector<Number> Measure<Number>::amplitudes() const {
  auto block = Matrix<Number>::identity(1);
  for (const Matrix<Number> &tensor : tensors) {
    settings.poll();
    block = block * tensor;
    block.reshape(2 * block.rows);
  }
  return std::move(block.values);
}

template <typename Number>
Samples Measure<Number>::sample(size_t shots, std::span<const uint32_t> qubitAt,
                                RandomStream &random) const {
  constexpr size_t parts = std::is_same_v<Number, double> ? 1 : 2;
  constexpr size_t height = parts * batchShots;
  size_t widest = 2;
  for (const Matrix<Number> &tensor : tensors)
    widest = std::max(widest, tensor.columns);
  Samples samples(tensors.size(), shots);
  const uint64_t seed = random.bits();
  parallelFor((shots + batchShots - 1) / batchShots, settings.threads, [&](uint64_t batch) {
    settings.poll();
    RandomStream own(seed, batch);
    const size_t first = batch * batchShots;
    const size_t count = std::min(batchShots, shots - first);
    // A row for each shot: the state of the bond, given its bits so far.
    std::vector<Number> bond(batchShots * widest / 2, 1);
    std::vector<Number> both(batchShots * widest);
    for (size_t site = 0; const Matrix<Number> &tensor : tensors) {
      multiply(bond.data(), {tensor.values.data(), 1, tensor.rows}, both.data(), batchShots,
               tensor.rows, tensor.columns);
      const auto *reals = reinterpret_cast<const double *>(both.data());
      std::array<double, 2 * height> sums{};
      addSquares(reals, height, tensor.columns / 2, sums.data());
      std::array<double, 2 * height> factors{};
      const uint32_t qubit = qubitAt[site++];
      for (size_t shot = 0; shot < count; ++shot) {
        std::array<double, 2> probabilities{};
        for (size_t part = 0; part < 2 * parts; ++part)
          probabilities[part / parts] += sums[part / parts * height + parts * shot + part % parts];
        const uint64_t bit =
            own.uniform() * (probabilities[0] + probabilities[1]) >= probabilities[0];
        samples.write(first + shot, qubit, bit != 0);
        std::fill_n(&factors[bit * height + parts * shot], parts,
                    1 / std::sqrt(probabilities[bit]));
      }
      blend(reals, factors.data(), height, tensor.columns / 2,
            reinterpret_cast<double *>(bond.data()));
    }
  });
  return samples;
}

template struct Measure<double>;
template struct Measure<Complex>;

} // namespace qopt::mps
