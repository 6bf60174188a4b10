#pragma once

#include "core/Pauli.h"

namespace qopt {

/// How exp(-i t H) is carried out.
enum class EvolutionKind : uint8_t {
  Commuting, ///< Exactly, one rotation per term, in any order.
  OneQubit,  ///< Exactly, one rotation about a tilted axis per qubit.
  Trotter,   ///< As `steps` rounds of one rotation per term, in `trotterOrder`.
};

/// Throws when the terms need Trotter steps and `steps` is 0. Steps are ignored where the
/// evolution can be exact.
EvolutionKind classifyEvolution(const PauliList &strings, uint32_t steps);

/// The order of one Trotter step. Strings on the same qubits stay together. Smaller supports come
/// first; within a size, each in lexicographic order joins the first layer that it does not touch.
std::vector<size_t> trotterOrder(const PauliList &strings);

/// The terms of one Trotter step of order 1, or of order 2, which goes there and back.
std::vector<uint32_t> productFormula(const PauliList &strings, unsigned order);

/// Throws unless it is finite.
double checkedAngle(double angle);

struct Pruning {
  std::vector<size_t> dropped; ///< Positions of the terms, ascending.
  /// No more than this separates the pruned state from the full one, in the 2-norm and up to a
  /// global phase.
  double errorBound = 0;
};

/// Drops each term c P whose rotation angle, reduced to [-pi, pi], is below `threshold` in
/// magnitude. The angle is 2 c t, or 2 c t / steps in a Trotter step.
Pruning pruneTerms(std::span<const double> coefficients, double time, EvolutionKind kind,
                   uint32_t steps, double threshold);

} // namespace qopt
