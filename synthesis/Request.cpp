#include "synthesis/Request.h"

#include "core/Diagnostic.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace qopt::synthesis {
namespace {

using enum GateKind;

class Expander {
public:
  Expander(const Circuit &circuit, std::span<const Angle> scalars)
      : request{circuit.qubits}, scalars(scalars) {
    for (uint32_t qubit = 0; qubit < circuit.qubits; ++qubit) {
      if (circuit.start.kind == StartKind::Plus)
        clifford(H, qubit);
      else if (circuit.start.kind == StartKind::Bits
                   ? valuesOf(circuit.start.bits)[qubit] != 0
                   : qubit + circuit.start.weight >= circuit.qubits)
        clifford(X, qubit);
    }
    if (circuit.start.kind == StartKind::Dicke && circuit.start.weight < circuit.qubits)
      spreadOnes(circuit.qubits, circuit.start.weight);
    for (const CircuitStep &step : circuit.steps)
      visitPlain(step, [&](const auto &known) { add(known); });
  }

  Request request;

private:
  static const std::vector<double> &valuesOf(const ArrayOperand &array) {
    if (array.argument)
      throw Error("a device needs constant coefficients and start bits",
                  "run bind-parameters first");
    return *array.constant;
  }

  Angle valueOf(const ScalarOperand &scalar) const {
    return scalar.argument ? scalars[*scalar.argument] : scalar.constant;
  }

  void clifford(GateKind kind, uint32_t a, uint32_t b = 0) {
    request.steps.emplace_back(Gate{kind, a, b});
  }

  void rotate(PauliString string, Angle angle) {
    constexpr size_t mostSteps = 5'000'000;
    constexpr double largestAngle = 1e6;
    if (request.steps.size() > mostSteps)
      throw Error("this circuit has more than the limit of " + countOf(mostSteps, "rotation"));
    if (!(std::abs(angle.constant) <= largestAngle))
      throw Error("a rotation turns by more than 1e6 radians, which leaves too few digits",
                  "scale the Hamiltonian or the time down");
    std::sort(string.begin(), string.end());
    if (!string.empty() && !angle.isTrivial())
      request.steps.emplace_back(Rotation{std::move(string), std::move(angle)});
  }

  void rotate(Pauli letter, uint32_t qubit, Angle angle) {
    rotate({pauliFactor(letter, qubit)}, std::move(angle));
  }

  /// RY where all controls are 1: each control is the projector (1 - Z) / 2.
  void controlledRy(PauliString string, std::span<const uint32_t> controls, double angle) {
    if (controls.empty())
      return rotate(std::move(string), angle);
    controlledRy(string, controls.subspan(1), angle / 2);
    string.push_back(pauliFactor(Pauli::Z, controls.front()));
    controlledRy(std::move(string), controls.subspan(1), -angle / 2);
  }

  /// Split-and-shift steps (Bärtschi and Eidenbenz, arXiv:1904.07358), from ones on the last
  /// qubits.
  void spreadOnes(uint32_t qubits, uint32_t ones) {
    for (uint32_t last = qubits - 1; last > 0; --last) {
      for (uint32_t reach = 1; reach <= std::min(ones, last); ++reach) {
        const std::array controls{last, last - reach + 1};
        clifford(Cx, last - reach, last);
        controlledRy({pauliFactor(Pauli::Y, last - reach)},
                     std::span(controls).first(reach == 1 ? 1 : 2),
                     2 * std::acos(std::sqrt(reach / (last + 1.0))));
        clifford(Cx, last - reach, last);
      }
    }
  }

  void add(const EvolveStep &step) {
    if (step.prune)
      throw Error("'prune' must be applied before synthesis", "run prune-terms first");
    const PauliList &strings = *step.strings;
    const std::vector<double> &coefficients = valuesOf(step.coefficients);
    const Angle time = valueOf(step.time);
    if (step.kind == EvolutionKind::OneQubit) {
      std::vector<std::array<double, 4>> axes(strings.width());
      for (size_t term = 0; term < strings.size(); ++term)
        for (const uint32_t factor : strings[term])
          axes[qubitOf(factor)][static_cast<size_t>(letterOf(factor))] += coefficients[term];
      for (uint32_t qubit = 0; qubit < axes.size(); ++qubit)
        turnAbout(qubit, axes[qubit], time);
      return;
    }
    const uint32_t rounds = step.kind == EvolutionKind::Trotter ? step.steps : 1;
    std::vector<size_t> order(strings.size());
    std::iota(order.begin(), order.end(), size_t{0});
    if (!strings.isDiagonal())
      order = trotterOrder(strings);
    for (uint32_t round = 0; round < rounds; ++round)
      for (const size_t term : order)
        rotate(strings[term], (2 * coefficients[term] / rounds) * time);
  }

  void turnAbout(uint32_t qubit, const std::array<double, 4> &axis, const Angle &time) {
    const auto [unused, x, z, y] = axis;
    const double azimuth = std::atan2(y, x);
    const double polar = std::atan2(std::hypot(x, y), z);
    rotate(Pauli::Z, qubit, -azimuth);
    rotate(Pauli::Y, qubit, -polar);
    rotate(Pauli::Z, qubit, 2 * std::hypot(x, y, z) * time);
    rotate(Pauli::Y, qubit, polar);
    rotate(Pauli::Z, qubit, azimuth);
  }

  void add(const GateStep &step) {
    using Named = qopt::Gate;
    const uint32_t first = step.qubits.front();
    const uint32_t last = step.qubits.back();
    const auto onLast = [&](std::initializer_list<GateKind> kinds) {
      for (const GateKind kind : kinds)
        clifford(kind, kind >= Cx ? first : last, kind >= Cx ? last : 0);
    };
    // clang-format off
    switch (step.gate) {
    case Named::H: return onLast({H});
    case Named::X: return onLast({X});
    case Named::Y: return onLast({Sdg, X, S});
    case Named::Z: return onLast({S, S});
    case Named::S: return onLast({S});
    case Named::Sdg: return onLast({Sdg});
    case Named::Sx: return onLast({H, S, H});
    case Named::Cx: return onLast({Cx});
    case Named::Cy: return onLast({Sdg, Cx, S});
    case Named::Cz: return onLast({H, Cx, H});
    case Named::Swap: return onLast({Swap});
    default: break;
    }
    // clang-format on
    for (GateRotation &rotation : rotationsOf(step.gate, step.qubits))
      rotate(std::move(rotation.string),
             2 * rotation.time * (infoOf(step.gate).hasAngle ? valueOf(step.angle) : 1));
  }

  std::span<const Angle> scalars;
};

} // namespace

Request requestFor(const Circuit &circuit, std::span<const Angle> scalars) {
  return Expander(circuit, scalars).request;
}

Request requestFor(Circuit circuit, const CircuitArguments &arguments) {
  circuit.start.bits = {std::nullopt, circuit.start.bits.in(arguments)};
  for (CircuitStep &step : circuit.steps) {
    if (auto *evolve = std::get_if<EvolveStep>(&step)) {
      evolve->coefficients = {std::nullopt, evolve->keptCoefficients(arguments)};
      evolve->prune.reset();
    }
  }
  return requestFor(circuit,
                    std::vector<Angle>(arguments.scalars.begin(), arguments.scalars.end()));
}

} // namespace qopt::synthesis
