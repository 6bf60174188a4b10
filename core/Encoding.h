#pragma once

#include "core/Hamiltonian.h"
#include "core/Model.h"

namespace qopt {

/// A model on qubits. Its Hamiltonian equals the objective (negated for a maximum) on feasible
/// assignments, and with derived penalties its minima are exactly the model's optima.
class Encoding {
public:
  /// A variable is its offset plus the weights of those of its qubits that read 1.
  struct Code {
    explicit Code(int64_t offset, uint32_t firstQubit = 0, std::vector<int64_t> weights = {})
        : offset(offset), firstQubit(firstQubit), weights(std::move(weights)) {}

    int64_t offset;
    uint32_t firstQubit;
    std::vector<int64_t> weights;
  };

  /// Throws when a constraint cannot be encoded.
  explicit Encoding(const Model &model);

  const HamiltonianPtr &hamiltonian() const { return cost; }
  const std::vector<Code> &variableCodes() const { return codes; }
  /// The value of each variable, from packed bits.
  std::vector<int64_t> decode(std::span<const uint64_t> bits) const { return decode(codes, bits); }
  static std::vector<int64_t> decode(std::span<const Code> codes, std::span<const uint64_t> bits);

private:
  static Code codeFor(const Variable &variable, uint32_t firstQubit);
  TermSum toPaulis(const TermSum &polynomial) const;

  std::vector<Code> codes;
  HamiltonianPtr cost;
};

struct EncodedModel {
  explicit EncodedModel(Model given) : model(std::move(given)), encoding(model) {}

  Model model;
  Encoding encoding;
};

} // namespace qopt
