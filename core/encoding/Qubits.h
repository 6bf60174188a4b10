#pragma once

#include "core/Hamiltonian.h"
#include "core/Polynomial.h"

// Polynomials whose variable i is qubit i, as a binary or as a spin.

namespace qopt {

/// A binary is (1 - Z) / 2, and a spin is Z.
TermSum toPaulis(const TermSum &polynomial);
/// The same, but it frees the polynomial before it needs the most memory.
TermSum toPaulis(TermSum &&polynomial);
/// The same function of the bits, with a binary for each spin.
TermSum toBinaries(const TermSum &polynomial);
/// A diagonal Hamiltonian, in spins.
TermSum toSpins(const Hamiltonian &hamiltonian);

/// A qubit that stands for the product of two bits.
struct Helper {
  uint32_t qubit = 0;
  uint32_t first = 0;
  uint32_t second = 0;
  double weight = 0;
};

/// Brings the degree down to 2, by giving the most shared pair a helper again and again
/// (Rosenberg's substitution). A wrong helper costs more than the terms that use it can gain.
std::vector<Helper> makeQuadratic(TermSum &polynomial, uint32_t firstHelper);

} // namespace qopt
