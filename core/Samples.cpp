#include "core/Samples.h"

#include "core/Diagnostic.h"

#include <algorithm>
#include <numeric>

namespace qopt {

void Samples::append(std::span<const uint64_t> bits) {
  words.insert(words.end(), bits.begin(), bits.end());
  ++rowCount;
}

std::vector<double> Samples::energies(const Hamiltonian &hamiltonian) const {
  hamiltonian.requireDiagonal("the energy of a sample");
  if (rowCount > 0 && hamiltonian.size > qubits)
    throw Error("the Hamiltonian has " + countOf(hamiltonian.size, "qubit") +
                ", but the samples have " + std::to_string(qubits));
  std::vector<double> result(rowCount);
  for (size_t index = 0; index < rowCount; ++index)
    result[index] = hamiltonian.energy(row(index));
  return result;
}

Samples Samples::lowest(const Hamiltonian &hamiltonian, size_t count) const {
  const std::vector<double> energy = energies(hamiltonian);
  std::vector<size_t> order(rowCount);
  std::iota(order.begin(), order.end(), size_t{0});
  std::ranges::stable_sort(order, {}, [&](size_t index) { return energy[index]; });
  order.resize(std::min(count, rowCount));
  Samples result(qubits);
  for (const size_t index : order)
    result.append(row(index));
  return result;
}

std::vector<double> Samples::meanSpins() const {
  std::vector<double> means(qubits);
  for (size_t index = 0; index < rowCount; ++index)
    for (uint32_t qubit = 0; qubit < qubits; ++qubit)
      means[qubit] += bit(index, qubit) ? -1 : 1;
  for (double &mean : means)
    mean /= static_cast<double>(rowCount);
  return means;
}

} // namespace qopt
