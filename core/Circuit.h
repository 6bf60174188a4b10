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
  /// The terms in the order of one Trotter step, once `trotterize` has chosen it. Each occurs
  /// equally often, and its angle is shared out among its occurrences.
  std::vector<uint32_t> sequence;

  /// How often the terms are gone through: the Trotter steps, or else once.
  uint32_t rounds() const { return kind == EvolutionKind::Trotter ? steps : 1; }
  /// The number of rotations that each term's angle is cut into.
  uint32_t slices() const {
    return rounds() * (sequence.empty() ? 1 : sequence.size() / strings->size());
  }
  /// The terms of one round: the `sequence`, or else that of first order.
  std::vector<uint32_t> rotationOrder() const;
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

/// How a device is to run a circuit for the sake of error mitigation.
struct DeviceVariant {
  static constexpr double largestNoiseScale = 100;

  double noiseScale = 1; ///< The factor by which folding multiplies the two-qubit gates.
  /// Instead of the gates, only this bit is prepared on each qubit that the circuit measures.
  std::optional<bool> calibrationBit;

  bool operator==(const DeviceVariant &) const = default;
};

/// The structure of a circuit: what is compiled once and shared by all calls that agree on it.
struct Circuit {
  uint32_t qubits = 0;
  Start start;
  std::vector<CircuitStep> steps;
  /// The qubits along a line on which `swap_layers` has made the terms meet early, if it has.
  std::vector<uint32_t> line;
  std::vector<uint32_t> layout; ///< The physical qubit on which each is to start, if that is fixed.

  uint32_t unmeasured = 0; ///< So many of the last qubits, in an imported circuit.
  DeviceVariant variant;

  size_t hash() const;
  bool operator==(const Circuit &) const = default;
};

/// Calls `scalar` and `array` with each operand, which they may change.
void forEachOperand(CircuitStep &step, const std::function<void(ScalarOperand &)> &scalar,
                    const std::function<void(ArrayOperand &)> &array);
void forEachOperand(Circuit &circuit, const std::function<void(ScalarOperand &)> &scalar,
                    const std::function<void(ArrayOperand &)> &array);

/// The same call, with each argument as a constant.
Circuit withValues(Circuit circuit, const CircuitArguments &arguments);

/// Where a step of a circuit was written.
struct Origin {
  std::string_view file;
  uint32_t line = 0;
  uint32_t column = 0;
};
using Origins = std::function<Origin(size_t step)>;

/// What an approximation has left out of one step, or changed in it.
struct DroppedTerms {
  size_t step = 0; ///< Among the circuit's evolutions and gates, from 0.
  std::vector<std::string> terms;
  double errorBound = 0;
};

/// A circuit after the passes, whose array arguments go on with some that follow from the others.
struct CompiledCircuit {
  CircuitArguments completed(CircuitArguments arguments) const;

  Circuit circuit;
  std::vector<std::function<std::vector<double>(const CircuitArguments &)>> derivedArrays;
  std::vector<DroppedTerms> approximations; ///< By the passes in the slot `approximate`.
};

} // namespace qopt
