#include "core/Symmetry.h"

#include <algorithm>

namespace qopt {

static uint64_t lowestBit(uint64_t bits) { return bits & -bits; }

uint64_t Subspace::reduce(uint64_t vector) const {
  for (const uint64_t member : vectors)
    if (vector & lowestBit(member))
      vector ^= member;
  return vector;
}

bool Subspace::add(uint64_t vector) {
  vector = reduce(vector);
  if (vector == 0)
    return false;
  for (uint64_t &member : vectors)
    if (member & lowestBit(vector))
      member ^= vector;
  vectors.push_back(vector);
  pivotBits |= lowestBit(vector);
  return true;
}

std::vector<uint64_t> flipSymmetries(const Subspace &signs, unsigned qubits) {
  std::vector<uint64_t> symmetries;
  for (unsigned qubit = 0; qubit < qubits; ++qubit) {
    const uint64_t free = uint64_t{1} << qubit;
    if (signs.pivots() & free)
      continue;
    uint64_t flip = free;
    for (const uint64_t mask : signs.basis())
      if (mask & free)
        flip |= lowestBit(mask);
    symmetries.push_back(flip);
  }
  return symmetries;
}

std::vector<PauliString> echelonForm(std::vector<PauliString> strings, uint32_t qubits) {
  const bool areEven = std::ranges::all_of(
      strings, [](const PauliString &string) { return string.size() % 2 == 0; });
  std::vector<PauliString> rows(qubits);
  for (size_t term = 0, rank = 0; term < strings.size() && rank + areEven < qubits; ++term) {
    PauliString &row = strings[term];
    while (!row.empty() && !rows[qubitOf(row[0])].empty()) {
      // The row that reaches further stays, which keeps the paths of a dense cost short.
      PauliString &known = rows[qubitOf(row[0])];
      if (row.size() <= known.size() && row.back() > known.back())
        std::swap(row, known);
      row = multiply(row, known).string;
    }
    if (!row.empty()) {
      rows[qubitOf(row[0])] = row;
      ++rank;
    }
  }
  return rows;
}

} // namespace qopt
