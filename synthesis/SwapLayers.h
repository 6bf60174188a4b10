#pragma once

#include "core/Pauli.h"
#include "synthesis/Placement.h"

// Truncation to the first layers of a swap network. On a line, layer t swaps each bond q with
// q = t - 1 modulo 2. A pair is kept if its qubits are neighbours at some time up to layer k.

namespace qopt::synthesis {

enum class LineLayout : uint8_t {
  Anneal, ///< For the most weight kept.
  Sat,    ///< For all pairs to meet in the fewest layers, as far as a budget of conflicts finds.
  File,   ///< Qubit i at position i.
};

/// Throws for an unknown name.
LineLayout lineLayoutNamed(std::string_view name);

struct Coupling {
  uint32_t a;
  uint32_t b;
  double weight;

  bool operator==(const Coupling &) const = default;
};

/// The terms on two qubits. Throws unless all terms are of Z on at most two.
std::vector<Coupling> couplingsOf(const PauliList &strings, std::span<const double> coefficients);

/// For each two start positions, row by row, the number of layers after which they are neighbours.
std::vector<uint16_t> meetingLayers(uint32_t size);

/// The same arguments always give the same layout.
Placement layOutLine(uint32_t qubits, std::span<const Coupling> couplings, uint32_t layers,
                     LineLayout layout);

/// A layout in which all couplings meet within `layers`, if the solver finds one in its budget.
std::optional<Placement> solveLayout(uint32_t qubits, std::span<const Coupling> couplings,
                                     uint32_t layers);

/// The positions of the strings whose qubits do not meet in time, ascending.
std::vector<size_t> termsOutOfReach(const PauliList &strings, const Placement &line,
                                    uint32_t layers);

} // namespace qopt::synthesis
