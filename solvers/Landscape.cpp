#include "solvers/Landscape.h"

#include "core/Polling.h"

#include <numeric>

namespace qopt {
namespace {

QOPT_VECTORISED void addMultiple(double *__restrict sums, const double *__restrict row,
                                 double factor, size_t count) {
  for (size_t index = 0; index < count; ++index)
    sums[index] += factor * row[index];
}

} // namespace

Landscape::Landscape(const Hamiltonian &cost) : cost(cost) {
  cost.requireDiagonal("a classical search");
  const std::span<const PauliString> strings = cost.strings->strings();
  const size_t spins = cost.size;
  couplings.starts.resize(spins + 2);
  higherTerms.starts.resize(spins + 2);
  for (const PauliString &string : strings) {
    firstHigher += string.size() <= 2;
    for (const uint32_t factor : string)
      (string.size() > 2 ? higherTerms.starts : couplings.starts)[qubitOf(factor) + 2] +=
          string.size() > 1;
  }
  for (auto *starts : {&couplings.starts, &higherTerms.starts})
    std::partial_sum(starts->begin(), starts->end(), starts->begin());
  const bool isDense = 6 * couplings.starts.back() > spins * spins;
  matrix.resize(isDense ? spins * spins : 0);
  couplings.items.resize(isDense ? 0 : couplings.starts.back());
  higherTerms.items.resize(higherTerms.starts.back());

  // Filling a list moves its start to where it belongs.
  for (size_t term = 0; term < strings.size(); ++term) {
    Polling::pollAt(term);
    const PauliString &string = strings[term];
    for (size_t place = 0; string.size() > 1 && place < string.size(); ++place) {
      const uint32_t spin = qubitOf(string[place]);
      if (string.size() > 2)
        higherTerms.items[higherTerms.starts[spin + 1]++] = term - firstHigher;
      else if (isDense)
        matrix[spin * spins + qubitOf(string[1 - place])] = cost.coefficients[term];
      else
        couplings.items[couplings.starts[spin + 1]++] = {qubitOf(string[1 - place]),
                                                         cost.coefficients[term]};
    }
  }
}

uint64_t Landscape::flipWork() const {
  const size_t updates =
      matrix.size() / 10 + couplings.items.size() + cost.degree() * higherTerms.items.size();
  return 5 + updates / std::max(size(), 1U);
}

Walker::Walker(const Landscape &landscape, std::span<const uint64_t> bits)
    : landscape(landscape), packed(bits.begin(), bits.end()), spins(landscape.size()),
      fields(landscape.size()) {
  for (uint32_t spin = 0; spin < spins.size(); ++spin)
    spins[spin] = 1 - 2 * static_cast<double>(bits[spin / 64] >> spin % 64 & 1);
  for (size_t term = 0; const PauliString &string : landscape.cost.strings->strings()) {
    double value = landscape.cost.coefficients[term++];
    for (const uint32_t factor : string)
      value *= spins[qubitOf(factor)];
    for (const uint32_t factor : string)
      fields[qubitOf(factor)] += value * spins[qubitOf(factor)];
    if (string.size() > 2)
      higherValues.push_back(value);
  }
}

void Walker::flip(uint32_t spin) {
  change += rise(spin);
  const double step = -2 * spins[spin];
  const double ownField = fields[spin];
  if (landscape.matrix.empty())
    for (const auto &[other, weight] : landscape.couplings[spin])
      fields[other] += step * weight;
  else
    addMultiple(fields.data(), &landscape.matrix[spin * spins.size()], step, spins.size());
  for (const uint32_t term : landscape.higherTerms[spin]) {
    const double value = higherValues[term] = -higherValues[term];
    for (const uint32_t factor : (*landscape.cost.strings)[landscape.firstHigher + term])
      fields[qubitOf(factor)] += 2 * value * spins[qubitOf(factor)];
  }
  fields[spin] = ownField;
  spins[spin] = -spins[spin];
  packed[spin / 64] ^= uint64_t{1} << spin % 64;
}

} // namespace qopt
