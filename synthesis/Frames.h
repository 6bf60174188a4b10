#pragma once

#include "synthesis/RotationList.h"
#include "synthesis/Topology.h"

#include <map>

namespace qopt::synthesis {

/// Commuting rotations on the same qubits share one Clifford frame: gates that turn their strings
/// into single letters, and are undone once. For the k strings Y Z...Z of a counterdiabatic term,
/// that is k (k - 1) gates where all pairs are coupled.
class FrameFinder {
public:
  static constexpr size_t mostWires = 8;

  /// The first of `wires` hold the strings' qubits, in order, and the others connect them. Nothing
  /// if the search fails.
  std::optional<Gates> gatesFor(std::span<const Rotation> rotations,
                                std::span<const uint32_t> wires, const Topology &topology);

  /// P on wire a controls Q on wire b.
  struct Entangler {
    uint8_t a;
    uint8_t b;
    Pauli p;
    Pauli q;
  };

private:
  /// By the strings, two bits per wire, and each wire's neighbours.
  std::map<std::pair<std::vector<uint16_t>, std::vector<uint8_t>>,
           std::optional<std::vector<Entangler>>>
      known;
};

} // namespace qopt::synthesis
