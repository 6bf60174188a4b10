#pragma once

#include "core/Diagnostic.h"
#include "core/Evolution.h"
#include "core/Gates.h"

#include <memory>
#include <variant>

namespace qopt {

/// The values of one call of a circuit. Everything else about it is structure.
struct CircuitArguments {
  std::vector<double> scalars;
  std::vector<std::shared_ptr<const std::vector<double>>> arrays;
};

/// A real in a circuit: one of its scalar arguments, or a constant.
struct ScalarOperand {
  std::optional<uint32_t> argument;
  double constant = 0;

  double in(const CircuitArguments &arguments) const {
    return argument ? arguments.scalars[*argument] : constant;
  }
  bool operator==(const ScalarOperand &) const = default;
};

/// An array of reals in a circuit: one of its array arguments, or a constant.
struct ArrayOperand {
  std::optional<uint32_t> argument;
  std::shared_ptr<const std::vector<double>> constant;

  const std::shared_ptr<const std::vector<double>> &in(const CircuitArguments &arguments) const {
    return argument ? arguments.arrays[*argument] : constant;
  }
  bool operator==(const ArrayOperand &) const = default;
};

enum class StartKind : uint8_t {
  Plus,  ///< Every qubit in |+>.
  Bits,  ///< A basis state.
  Dicke, ///< The equal superposition of the basis states with `weight` ones.
};

struct Start {
  StartKind kind = StartKind::Bits;
  ArrayOperand bits;
  uint32_t weight = 0;

  bool operator==(const Start &) const = default;
};

/// exp(-i time sum_k coefficients[k] strings[k]).
struct EvolveStep {
  std::shared_ptr<const PauliList> strings;
  ArrayOperand coefficients;
  ScalarOperand time;
  EvolutionKind kind = EvolutionKind::Commuting;
  uint32_t steps = 0;
  std::optional<ScalarOperand> prune;
  uint32_t checks = 0; ///< The splits that `parity-checks` is to make. An ideal run ignores them.
  /// The symmetries that ancillas watch over this step, once it is such a split.
  std::shared_ptr<const PauliList> guards;

  /// The coefficients, with those of pruned terms at 0.
  std::shared_ptr<const std::vector<double>> keptCoefficients(const CircuitArguments &) const;
  bool operator==(const EvolveStep &other) const;
};

struct GateStep {
  Gate gate = Gate::X;
  std::vector<uint32_t> qubits;
  ScalarOperand angle;

  bool operator==(const GateStep &) const = default;
};

/// Counterdiabatic driving from one Hamiltonian to another. `generate-cd` turns it into evolutions.
struct CounterdiabaticStep {
  static constexpr uint32_t mostSteps = 1000;

  std::shared_ptr<const PauliList> from;
  std::shared_ptr<const PauliList> to;
  ArrayOperand fromWeights;
  ArrayOperand toWeights;
  uint32_t order = 1;
  uint32_t steps = 2;
  std::optional<ScalarOperand> time; ///< Without it, only the gauge potential acts.
  std::optional<ScalarOperand> prune;

  bool operator==(const CounterdiabaticStep &other) const;
};

using CircuitStep = std::variant<EvolveStep, GateStep, CounterdiabaticStep>;

/// For what comes after `generate-cd`.
template <typename Visit>
void visitPlain(const CircuitStep &step, Visit visit) {
  if (const auto *evolve = std::get_if<EvolveStep>(&step))
    visit(*evolve);
  else if (const auto *gate = std::get_if<GateStep>(&step))
    visit(*gate);
  else
    throw Error("the counterdiabatic terms have not been derived", "run generate-cd first");
}

/// The structure of a circuit: what is compiled once and shared by all calls that agree on it.
struct Circuit {
  uint32_t qubits = 0;
  Start start;
  std::vector<CircuitStep> steps;

  size_t hash() const;
  bool operator==(const Circuit &) const = default;
};

/// A circuit after the passes, whose array arguments go on with some that follow from the others.
struct CompiledCircuit {
  CircuitArguments completed(CircuitArguments arguments) const;

  Circuit circuit;
  std::vector<std::function<std::vector<double>(const CircuitArguments &)>> derivedArrays;
};

} // namespace qopt
