#pragma once

#include "core/Hamiltonian.h"
#include "core/Model.h"

namespace qopt {

/// A model on qubits. Its Hamiltonian equals the objective (negated for a maximum) on feasible
/// assignments, and with derived penalties its minima are exactly the model's optima.
class Encoding {
public:
  /// Throws when a constraint cannot be encoded.
  explicit Encoding(const Model &model);

  const HamiltonianPtr &hamiltonian() const { return cost; }
  /// The value of each variable, from packed bits.
  std::vector<int64_t> decode(std::span<const uint64_t> bits) const;

private:
  /// A variable is its offset plus the weights of those of its qubits that read 1.
  struct Code {
    int64_t offset = 0;
    uint32_t firstQubit = 0;
    std::vector<int64_t> weights;
  };

  static Code codeFor(const Variable &variable, uint32_t firstQubit);
  TermSum toPaulis(const TermSum &polynomial) const;

  std::vector<Code> codes;
  HamiltonianPtr cost;
};

} // namespace qopt
