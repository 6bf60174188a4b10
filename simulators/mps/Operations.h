#pragma once

#include "simulators/Instructions.h"
#include "simulators/linear/Local.h"
#include "simulators/linear/Matrix.h"

namespace qopt::mps {

using namespace linear;

/// A unitary that is the sum of two products of one-site matrices. That holds for any Pauli
/// rotation, a controlled gate, and all ZZ rotations that share a qubit. On one site, the first
/// branch is all of it.
struct Operation {
  struct Factor {
    uint32_t site = 0;
    std::array<Local, 2> branches;
  };

  uint32_t first() const { return factors.front().site; }
  uint32_t last() const { return factors.back().site; }
  bool isReal() const;

  std::vector<Factor> factors; ///< By ascending site.
};

/// An operation within this many sites is applied to their joint tensor.
inline constexpr uint32_t windowSites = 3;

/// The site of each qubit, such that instructions span few sites.
std::vector<uint32_t> chooseSites(uint32_t qubits, std::span<const Instruction> instructions);

/// The most qubits on one side of a cut that interact with the other side, in an order that is
/// quick to find. A chain has 1, and a ladder 2.
size_t cutWidthOf(uint32_t qubits, std::span<const Instruction> instructions);

/// Rotations by 0 are left out, unless a forecast is to hold for other values too.
std::vector<Operation> operationsOf(const Circuit &circuit,
                                    std::span<const Instruction> instructions,
                                    std::span<const uint32_t> sites,
                                    const CircuitArguments &arguments, bool keepsZeros = false);

/// Upper bounds on what the operations ask of the bonds, before any is simulated.
class Forecast {
public:
  Forecast(const Circuit &circuit, std::span<const Operation> operations);

  /// With bonds of at most `cap`.
  double bytes(size_t cap) const;
  double work(size_t cap) const;
  double largestBond() const;

  bool isReal = true;

private:
  std::vector<unsigned> bondBits;
  std::array<double, 64> updates{}; ///< How often a bond of 2^i is rewritten.
};

} // namespace qopt::mps
