#pragma once

#include "core/Pauli.h"

#include <memory>

namespace qopt {

/// A real-weighted sum of Pauli strings, with its structure apart from its values.
struct Hamiltonian {
  Hamiltonian() : Hamiltonian(TermSum(), 0) {}
  /// Its size is `leastSize`, or more where a term needs it.
  Hamiltonian(const TermSum &sum, uint32_t leastSize);

  TermSum toSum() const;
  uint32_t degree() const { return coefficients.empty() ? 0 : strings->strings().back().size(); }
  /// The energy of a basis state, given as packed bits. The Hamiltonian must be diagonal.
  double energy(std::span<const uint64_t> bits) const;
  /// The terms on `qubits` alone, renumbered, with each other Z at its value in `spins`.
  TermSum given(std::span<const uint32_t> qubits, std::span<const double> spins) const;
  /// Throws unless it is diagonal. `use` names what needs it to be.
  void requireDiagonal(std::string_view use) const;

  bool operator==(const Hamiltonian &other) const;

  uint32_t size = 0;
  double constant = 0;
  std::shared_ptr<const PauliList> strings; ///< Without the identity.
  std::vector<double> coefficients;
};

using HamiltonianPtr = std::shared_ptr<const Hamiltonian>;

/// Such as "1.5 + 0.5 Z0 Z1 - X2".
std::string toString(const Hamiltonian &hamiltonian);

} // namespace qopt
