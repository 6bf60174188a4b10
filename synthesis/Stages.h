#pragma once

#include "synthesis/Placement.h"
#include "synthesis/RotationList.h"

#include <map>

namespace qopt::synthesis {

/// Rotations that agree on one letter per qubit, so that one parity network serves them.
struct Stage {
  bool admits(const PauliString &string) const;
  void add(const Rotation &rotation);
  /// Those that need a network.
  std::vector<Support> terms() const;

  bool operator==(const Stage &) const = default;

  std::map<uint32_t, Pauli> bases;
  std::map<Support, Angle> rotations;
};

/// Commuting rotations with different letters on the same qubits, for one Clifford frame.
struct Bundle {
  Support qubits;
  std::vector<Rotation> rotations;

  bool operator==(const Bundle &) const = default;
};

using Step = std::variant<Stage, Bundle, Gate>;

/// Neighbours that can share a frame form a bundle. Any other rotation joins the earliest stage
/// that it can reach and that shares its bases.
std::vector<Step> stagesOf(const RotationList &rotationList);

} // namespace qopt::synthesis
