#include "core/Samples.h"

#include "core/Diagnostic.h"
#include "core/Polling.h"
#include "core/Vectorised.h"

#include <algorithm>

namespace qopt {
namespace {

/// Of 64 by 64 bits, by exchanging ever smaller blocks.
void transpose(uint64_t *words) {
  uint64_t mask = UINT32_MAX;
  for (unsigned size = 32; size > 0; size /= 2, mask ^= mask << size) {
    for (unsigned row = 0; row < 64; row = (row + size + 1) & ~size) {
      const uint64_t moved = (words[row] >> size ^ words[row + size]) & mask;
      words[row] ^= moved << size;
      words[row + size] ^= moved;
    }
  }
}

QOPT_VECTORISED void addTerms(const double *coefficients, const uint64_t *parities, size_t terms,
                              double *__restrict sums) {
  for (size_t term = 0; term < terms; ++term)
    for (uint64_t lane = 0; lane < 64; ++lane)
      sums[lane] += (parities[term] >> lane & 1) != 0 ? -coefficients[term] : coefficients[term];
}

} // namespace

void Samples::append(std::span<const uint64_t> bits) {
  words.insert(words.end(), bits.begin(), bits.end());
  Polling::pollAt(rowCount++);
}

std::vector<double> Samples::energies(const Hamiltonian &hamiltonian) const {
  hamiltonian.requireDiagonal("the energy of a sample");
  if (rowCount > 0 && hamiltonian.size > qubits)
    throw Error("the Hamiltonian has " + countOf(hamiltonian.size, "qubit") +
                ", but the samples have " + std::to_string(qubits));
  // 64 samples at a time, with one word per qubit. The sums are those of `Hamiltonian::energy`.
  constexpr size_t fewestTogether = 4;
  std::vector<double> result(rowCount + 63, hamiltonian.constant);
  std::vector<uint64_t> columns(64 * wordsPerRow());
  std::vector<uint64_t> parities(hamiltonian.coefficients.size());
  size_t first = 0;
  Polling::Counter work;
  for (; first + fewestTogether <= rowCount; first += 64) {
    work.add(columns.size() + parities.size());
    for (size_t word = 0; word < wordsPerRow(); ++word) {
      for (size_t lane = 0; lane < 64; ++lane)
        columns[64 * word + lane] = first + lane < rowCount ? row(first + lane)[word] : 0;
      transpose(&columns[64 * word]);
    }
    for (size_t term = 0; term < parities.size(); ++term) {
      parities[term] = 0;
      for (const uint32_t factor : (*hamiltonian.strings)[term])
        parities[term] ^= columns[qubitOf(factor)];
    }
    addTerms(hamiltonian.coefficients.data(), parities.data(), parities.size(), &result[first]);
  }
  for (; first < rowCount; ++first)
    result[first] = hamiltonian.energy(row(first));
  result.resize(rowCount);
  return result;
}

Samples Samples::lowest(const Hamiltonian &hamiltonian, size_t count) const {
  const std::vector<double> energy = energies(hamiltonian);
  std::vector<size_t> order;
  order.reserve(rowCount);
  Polling::Counter work;
  for (size_t index = 0; index < rowCount; ++index, work.add())
    order.push_back(index);
  std::ranges::stable_sort(order, work.counting(std::less()),
                           [&](size_t index) { return energy[index]; });
  order.resize(std::min(count, rowCount));
  Samples result(qubits);
  for (const size_t index : order)
    result.append(row(index));
  return result;
}

std::vector<double> Samples::meanSpins() const {
  std::vector<double> means(qubits);
  Polling::Counter work;
  for (size_t index = 0; index < rowCount; ++index, work.add(qubits))
    for (uint32_t qubit = 0; qubit < qubits; ++qubit)
      means[qubit] += bit(index, qubit) ? -1 : 1;
  for (double &mean : means)
    mean /= static_cast<double>(rowCount);
  return means;
}

} // namespace qopt
