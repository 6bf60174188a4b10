#pragma once

#include "core/Pauli.h"

#include <bit>
#include <cstdint>
#include <vector>

namespace qopt {

inline bool parity(uint64_t bits) { return (std::popcount(bits) & 1) != 0; }

/// A subspace of GF(2)^64, held as a reduced basis: the lowest bit of each basis vector is its
/// pivot, and is set in no other.
class Subspace {
public:
  /// Returns whether the subspace grew.
  bool add(uint64_t vector);
  bool contains(uint64_t vector) const { return reduce(vector) == 0; }
  const std::vector<uint64_t> &basis() const { return vectors; }
  uint64_t pivots() const { return pivotBits; }

private:
  uint64_t reduce(uint64_t vector) const;

  std::vector<uint64_t> vectors;
  uint64_t pivotBits = 0;
};

/// A basis of the sets of qubits that can be flipped together without changing the parity of any
/// mask in `signs`. The highest qubit of each set belongs to no other.
std::vector<uint64_t> flipSymmetries(const Subspace &signs, unsigned qubits);

/// Elimination over GF(2) on strings of Z, at any width. Each row stands at its first qubit, so
/// the empty ones mark the qubits that a symmetry may flip freely.
std::vector<PauliString> echelonForm(std::vector<PauliString> strings, uint32_t qubits);

} // namespace qopt
