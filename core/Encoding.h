#pragma once

#include "core/Hamiltonian.h"
#include "core/encoding/Qubits.h"
#include "core/encoding/Weights.h"

namespace qopt {

struct EncodingOptions {
  IntegerCode code = IntegerCode::Binary; ///< For the integers that name none.
  bool isQuadratic = false;
};

/// A model on qubits: the variables' in their order, then slack, then helpers. The Hamiltonian
/// equals the objective (negated for a maximum) on feasible assignments with the right slack and
/// helpers. With derived penalties its minima are exactly the model's optima.
struct Encoding {
  /// A variable is its offset plus the weights of those of its qubits that read 1.
  struct Code {
    int64_t offset = 0;
    uint32_t firstQubit = 0;
    std::vector<int64_t> weights;
    IntegerCode scheme = IntegerCode::Binary;
  };

  /// What became of one constraint.
  struct Treatment {
    std::string name;
    PenaltyForm form = PenaltyForm::AlwaysHolds;
    double unit = 1; ///< What the constraint was divided by.
    double weight = 0;
    bool isOwnWeight = false;
    SafeWeight safe;
    Code slack;
  };

  /// The value of each variable, from packed bits.
  std::vector<int64_t> decode(std::span<const uint64_t> bits) const { return decode(codes, bits); }
  static std::vector<int64_t> decode(std::span<const Code> codes, std::span<const uint64_t> bits);
  /// The variables' qubits, for values within `bounds`.
  std::vector<bool> bitsOf(std::span<const int64_t> values) const;

  HamiltonianPtr hamiltonian;
  std::vector<Code> codes;
  std::vector<Interval> bounds; ///< After presolve.
  /// The model's constraints, and then those that keep one-hot and domain-wall codes valid.
  std::vector<Treatment> treatments;
  std::vector<Helper> helpers;
};

/// Throws when a constraint cannot be encoded exactly.
Encoding encode(const Model &model, EncodingOptions options, const WarningHandler &warn);

struct EncodedModel {
  explicit EncodedModel(
      Model given, EncodingOptions options = {},
      const WarningHandler &warn = [](const Diagnostic &) {})
      : model(std::move(given)), encoding(encode(model, options, warn)) {}

  /// Such as "x", "count:2" for one of several bits, "capacity:slack0" and "helper:3".
  std::vector<std::string> qubitNames() const;

  Model model;
  Encoding encoding;
};

} // namespace qopt
