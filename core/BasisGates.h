#pragma once

#include "core/Gates.h"

namespace qopt {

/// A gate that a device runs, with the angles that it takes.
struct BasisGate {
  bool takes(const Angle &angle) const;
  bool operator==(const BasisGate &) const = default;

  GateKind kind = GateKind::Rz;
  std::vector<double> angles;    ///< Only these, if there are any.
  std::optional<double> largest; ///< Only those above 0 and up to this.
  bool takesParameters = false;
  bool isDirected = false; ///< It runs only in the direction in which its coupler is listed.
};

/// The first gate on two qubits is the entangler, which every coupler has.
using BasisGates = std::vector<BasisGate>;

// The sets that an ideal device may take too.
BasisGates ibmBasis(GateKind entangler);
BasisGates rigettiBasis(GateKind entangler);
BasisGates ionqBasis();
BasisGates quantinuumBasis();

} // namespace qopt
