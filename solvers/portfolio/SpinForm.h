#pragma once

#include "core/Hamiltonian.h"
#include "core/Model.h"

namespace qopt::portfolio {

/// The cost of a model of free bits and spins, as a Hamiltonian with a qubit for each.
struct SpinForm {
  /// Nothing for any other model, or if long products of bits would expand too far.
  static std::optional<SpinForm> of(const Model &model);

  std::vector<int64_t> valuesOf(std::span<const uint64_t> bits) const;
  /// If the cost is a constant plus a positive multiple of the sidelobe energy of LABS: that
  /// factor.
  std::optional<double> sidelobeFactor() const;

  Hamiltonian cost;
  std::vector<bool> isSpin; ///< By variable.
};

} // namespace qopt::portfolio
