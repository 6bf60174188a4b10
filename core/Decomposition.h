#pragma once

#include "core/Hamiltonian.h"

namespace qopt {

/// A diagonal Hamiltonian, cut into blocks that feel each other through an environment.
///
/// A term that joins blocks has a piece in each. The environment holds the mean of every spin, and
/// after those the mean of each piece of several spins.
class Decomposition {
public:
  struct Block {
    std::vector<uint32_t> qubits;
    HamiltonianPtr inner;        ///< The terms that lie wholly within it, renumbered.
    HamiltonianPtr observed;     ///< Each of its spins, and then its longer pieces.
    std::vector<uint32_t> slots; ///< Of those, in the environment.
  };

  /// Throws unless the blocks hold each qubit once.
  Decomposition(HamiltonianPtr whole, std::vector<std::vector<uint32_t>> qubits);

  /// What the block feels, without its constant. The strings are the same for any environment.
  /// Given the spins alone, a longer piece counts as the product of its spins.
  Hamiltonian given(size_t block, std::span<const double> environment) const;
  /// The constant, and the terms that do not touch the block, at these spins.
  double constantOf(size_t block, std::span<const double> spins) const;
  /// The constant and the terms that join blocks, in a product of the blocks' states.
  double between(std::span<const double> environment) const;

  const HamiltonianPtr whole;
  std::vector<Block> blocks;
  size_t slotCount = 0;

private:
  /// What one string of a block gets from outside.
  struct MeanFieldTerm {
    uint32_t slot = 0;
    std::vector<double> dense; ///< By slot, where most slots contribute.
    std::vector<std::pair<uint32_t, double>> sparse;
    std::vector<Term> products; ///< Of the slots of several other blocks.

    double linearIn(std::span<const double> environment) const;
  };
  struct EffectiveHamiltonian {
    Hamiltonian still;                                              ///< In an environment of zeros.
    std::vector<std::pair<uint32_t, MeanFieldTerm>> meanFieldTerms; ///< By string.
  };
  struct Builder;

  std::vector<double> completed(std::span<const double> spins) const;

  std::vector<uint32_t> homes; ///< The block of each qubit.
  std::vector<EffectiveHamiltonian> effectiveHamiltonians;
};

/// Spins that may be pinned without losing any energy level: the last one of each independent
/// spin-flip symmetry.
std::vector<uint32_t> redundantSpins(const Hamiltonian &cost);

/// Blocks whose sizes differ by at most 1, with little weight between them.
std::vector<std::vector<uint32_t>> minCutBlocks(const Hamiltonian &cost, uint32_t count, int seed);

} // namespace qopt
