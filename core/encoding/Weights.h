#pragma once

#include "core/encoding/Penalty.h"

namespace qopt {

/// Why no minimum of the Hamiltonian breaks a constraint whose weight is above the bound.
enum class Proof : uint8_t {
  Repair, ///< Some flips mend it, harm no other constraint, and lose at most the bound.
  Gap,    ///< The bound is the cost of a feasible point less a lower bound on any cost.
  Range,  ///< The bound is the whole range of the cost.
};

struct SafeWeight {
  double bound = 0; ///< Any weight above it is safe.
  double chosen = 0;
  Proof proof = Proof::Range;
};

/// One weight per penalty. `cost` is on `qubits` two-valued variables, and stays within `range`.
std::vector<SafeWeight> safeWeights(const TermSum &cost, Interval range,
                                    std::span<const Penalty> penalties, uint32_t qubits);

} // namespace qopt
