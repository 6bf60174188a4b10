#pragma once

#include "synthesis/Placement.h"

#include <optional>

namespace qopt::synthesis {

/// Initial layouts for a device on which not all pairs are coupled. Which is best shows only once
/// the terms are routed, so synthesis tries each.
struct LayoutCandidates {
  /// An embedding of the terms if there is one, and annealed layouts. `calibrated` has the same
  /// wires, with lengths that follow the couplers' errors.
  static LayoutCandidates search(const Topology &topology,
                                 const std::optional<Topology> &calibrated, uint32_t qubits,
                                 std::span<const Support> terms, unsigned threads);

  /// With physical qubits in the place of wires, and back. The latter throws for a qubit that is
  /// not in the topology, and for a layout that is not one of `qubits` qubits.
  LayoutCandidates toPhysical(const Topology &topology) const;
  LayoutCandidates toWires(const Topology &topology, uint32_t qubits) const;

  bool operator==(const LayoutCandidates &) const = default;

  std::vector<Placement> onDevice; ///< The most compact first.
  std::vector<uint32_t> path;      ///< For the strategies that work on a line.
  Placement onLine;                ///< Each qubit's position on the path.
};

/// The part of the device that holds these physical qubits. Throws unless they are distinct, alive
/// and joined by live couplers.
Device partAround(const Device &device, std::span<const uint32_t> layout);

/// Their wires, and then the nearest free ones for ancillas, up to `qubits` in all.
Placement placementOf(std::span<const uint32_t> layout, const Topology &topology, uint32_t qubits);

} // namespace qopt::synthesis
