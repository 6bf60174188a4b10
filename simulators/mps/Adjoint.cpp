#include "simulators/mps/Adjoint.h"

#include "core/Polling.h"
#include "simulators/mps/Observables.h"

#include <algorithm>
#include <cmath>

namespace qopt::mps {
namespace {

struct TooCostly {};

/// Sorts the instructions into layers within which all commute, so that the derivatives of a layer
/// can be taken on one pair of states. The instructions of a layer keep their order.
std::vector<std::vector<Instruction>> commutingLayers(const Circuit &circuit,
                                                      std::span<const Instruction> instructions) {
  // Instructions commute on a qubit if they have the same basis there: a Pauli letter, or one that
  // only their own step has.
  constexpr uint32_t firstOwnBasis = 4;
  struct Wire {
    size_t layer = 0;
    std::optional<uint32_t> basis;
  };
  std::vector<Wire> wires(circuit.qubits);
  std::vector<std::vector<Instruction>> layers;
  for (const Instruction &instruction : instructions) {
    Polling::poll();
    const auto *evolve = std::get_if<EvolveStep>(&circuit.steps[instruction.step]);
    const auto basisOf = [&](uint32_t factor) {
      const bool isLetter =
          evolve ? evolve->kind != EvolutionKind::OneQubit : letterOf(factor) == Pauli::Z;
      return isLetter ? static_cast<uint32_t>(letterOf(factor)) : firstOwnBasis + instruction.step;
    };
    size_t layer = 0;
    for (const uint32_t factor : instruction.string) {
      const Wire &wire = wires[qubitOf(factor)];
      layer = std::max(layer, wire.layer + (wire.basis && wire.basis != basisOf(factor)));
    }
    for (const uint32_t factor : instruction.string)
      wires[qubitOf(factor)] = {layer, basisOf(factor)};
    layers.resize(std::max(layers.size(), layer + 1));
    layers[layer].push_back(instruction);
  }
  return layers;
}

/// The rotations exp(-i slope argument string) of a layer.
struct Generators {
  Generators(const Adjoint &call, std::span<const Instruction> layer) {
    std::optional<uint32_t> step;
    std::shared_ptr<const std::vector<double>> coefficients;
    const auto add = [&](const ScalarOperand &scalar, const PauliString &string, double slope) {
      if (!scalar.argument || slope == 0)
        return;
      strings.push_back(onSites(string, call.sites));
      slopes.emplace_back(*scalar.argument, slope);
    };
    for (const Instruction &instruction : layer) {
      if (const auto *evolve = std::get_if<EvolveStep>(&call.circuit.steps[instruction.step])) {
        if (std::exchange(step, instruction.step) != instruction.step)
          coefficients = evolve->keptCoefficients(call.arguments);
        add(evolve->time, instruction.string, (*coefficients)[instruction.term] / evolve->slices());
      } else if (const auto &gate = std::get<GateStep>(call.circuit.steps[instruction.step]);
                 infoOf(gate.gate).hasAngle) {
        for (const auto &[string, time] : rotationsOf(gate.gate, gate.qubits))
          add(gate.angle, string, time);
      }
    }
  }

  std::vector<PauliString> strings;
  std::vector<std::pair<uint32_t, double>> slopes; ///< Each with the number of its argument.
};

std::vector<Operation> inverseOf(std::vector<Operation> operations) {
  std::ranges::reverse(operations);
  for (Operation &operation : operations)
    for (Operation::Factor &factor : operation.factors)
      for (Local &matrix : factor.branches)
        matrix = {conj(matrix[0]), conj(matrix[2]), conj(matrix[1]), conj(matrix[3])};
  return operations;
}

/// The threshold of each cut on the way back. It is not much finer than what the state has lost
/// already, since the bonds would then fill with the traces of that loss.
double leastThreshold(const Adjoint &call) {
  return std::max(100 * std::min(call.settings.mps.truncation, MpsSettings().truncation),
                  call.discardedWeight / (100.0 * call.circuit.qubits));
}

/// Each term of a long sum has a small share of the weight, and a cut must not drop a whole term.
double adjointThreshold(double threshold, const Observable &observable) {
  const auto *sum = std::get_if<HamiltonianPtr>(&observable);
  return threshold / (10 + (sum ? static_cast<double>((*sum)->coefficients.size()) : 0));
}

} // namespace

template <typename Number>
std::optional<std::vector<double>>
Adjoint::gradient(Tensors<Number> state, const Observable &observable, double expectation) const {
  const double least = leastThreshold(*this);
  Truncation ofState{std::max(least, settings.mps.truncation), SIZE_MAX};
  Truncation ofAdjoint{std::max(least, adjointThreshold(settings.mps.truncation, observable)),
                       SIZE_MAX};
  ofState.afterCut = ofAdjoint.afterCut = [&] {
    // This estimates what all the states held at once take at a site, per square of the bond.
    constexpr double numbersPerSite = 12;
    settings.poll();
    const auto bond = static_cast<double>(
        std::max(ofState.quality.bondDimension, ofAdjoint.quality.bondDimension));
    budget -= std::exchange(ofState.work, 0) + std::exchange(ofAdjoint.work, 0);
    if (budget < 0 || !memory.fits(numbersPerSite * sizeof(Number) * bond * bond * circuit.qubits))
      throw TooCostly();
  };
  std::vector<double> derivatives(arguments.scalars.size());
  try {
    auto [adjoint, norm] = applyCentred(observable, expectation, state, sites, ofAdjoint);
    if (norm == 0)
      return derivatives;
    const std::vector<std::vector<Instruction>> layers = commutingLayers(circuit, instructions);
    // Layers are undone only when an earlier one needs it, and then in one sweep.
    std::vector<Operation> pending;
    for (auto layer = layers.rbegin(); layer != layers.rend(); ++layer) {
      if (const Generators generators(*this, *layer); !generators.strings.empty()) {
        evolve(state, pending, ofState);
        evolve(adjoint, pending, ofAdjoint);
        pending.clear();
        const std::vector<Complex> elements =
            matrixElements(adjoint, generators.strings, state, ofAdjoint);
        for (size_t term = 0; const auto &[argument, slope] : generators.slopes)
          derivatives[argument] += 2 * norm * slope * elements[term++].imag();
      }
      std::ranges::move(inverseOf(operationsOf(circuit, *layer, sites, arguments)),
                        std::back_inserter(pending));
    }
  } catch (const TooCostly &) {
    return std::nullopt;
  }
  return derivatives;
}

template std::optional<std::vector<double>> Adjoint::gradient(Tensors<double>, const Observable &,
                                                              double) const;
template std::optional<std::vector<double>> Adjoint::gradient(Tensors<Complex>, const Observable &,
                                                              double) const;

} // namespace qopt::mps
