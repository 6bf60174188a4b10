#include "simulators/graph/Rotations.h"

#include "core/Polling.h"

#include <numbers>

namespace qopt::graph {

using namespace linear;

RotationList::RotationList(Circuit given)
    : circuit(std::move(given)), instructions(instructionsOf(circuit)) {
  if (circuit.start.kind == StartKind::Dicke)
    throw NotApplicable("message passing starts from a product state, and a Dicke state is none",
                        "use --simulator auto");
  uint32_t layer = 0;
  for (size_t index = 0; index < instructions.size(); ++index) {
    Polling::pollAt(index);
    const Instruction &instruction = instructions[index];
    layer += index > 0 && instruction.layer != instructions[index - 1].layer;
    if (const auto *evolve = std::get_if<EvolveStep>(&circuit.steps[instruction.step])) {
      rotations.push_back(
          {instruction.string, layer, instruction.step, instruction.term, 1.0 / evolve->slices(),
           evolve->time,
           evolve->kind == EvolutionKind::OneQubit && !evolve->strings->isDiagonal()});
      continue;
    }
    const auto &gate = std::get<GateStep>(circuit.steps[instruction.step]);
    const ScalarOperand time = infoOf(gate.gate).hasAngle ? gate.angle : ScalarOperand{{}, 1};
    for (auto &[string, factor] : rotationsOf(gate.gate, gate.qubits))
      rotations.push_back({std::move(string), layer++, instruction.step, 0, factor, time});
  }
}

BoundRotations::BoundRotations(const RotationList &list, CircuitArguments given)
    : list(list), arguments(std::move(given)) {
  std::shared_ptr<const std::vector<double>> coefficients;
  for (const PauliRotation *previous = nullptr; const PauliRotation &rotation : list.rotations) {
    if (!previous || previous->step != rotation.step) {
      const auto *evolve = std::get_if<EvolveStep>(&list.circuit.steps[rotation.step]);
      coefficients = evolve ? evolve->keptCoefficients(arguments) : nullptr;
    }
    previous = &rotation;
    weights.push_back(rotation.factor * (coefficients ? (*coefficients)[rotation.term] : 1));
    angles.push_back(checkedAngle(weights.back() * rotation.time.in(arguments)));
  }
}

Local BoundRotations::preparationOf(uint32_t qubit) const {
  const Start &start = list.circuit.start;
  if (start.kind == StartKind::Plus)
    return scaled({1, 1, 1, -1}, 1 / std::numbers::sqrt2);
  return (*start.bits.in(arguments))[qubit] != 0 ? matrixOf(Pauli::X) : identity;
}

template <typename Visit>
void BoundRotations::forEachExponential(const OneQubitRun &run, Visit visit) const {
  for (size_t first = 0, end = 0; first < run.size(); first = end) {
    const PauliRotation &leader = list.rotations[run[first]];
    std::array<double, 4> byLetter{};
    do {
      byLetter[static_cast<size_t>(letterOf(list.rotations[run[end]].string[0]))] +=
          angles[run[end]];
    } while (++end < run.size() && leader.isSummed &&
             list.rotations[run[end]].layer == leader.layer);
    visit(std::span(run).subspan(first, end - first),
          exponential(byLetter[1], byLetter[3], byLetter[2]));
  }
}

Local BoundRotations::unitaryOf(const OneQubitRun &run) const {
  Local total = identity;
  forEachExponential(run, [&](auto, const Local &unitary) { total = product(unitary, total); });
  return total;
}

void BoundRotations::addSlopes(const OneQubitRun &run, const Local &adjoint,
                               std::span<double> slopes) const {
  // With V the product so far, dU = U V^H (-i P) V, so the slope is Re tr(V adjoint^H U V^H (-iP)).
  // The members of a sum share their time, so only the sum of their slopes matters.
  Local carried = product(adjointOf(adjoint), unitaryOf(run));
  forEachExponential(run, [&](std::span<const uint32_t> members, const Local &unitary) {
    carried = product(unitary, product(carried, adjointOf(unitary)));
    for (const uint32_t member : members) {
      const Local turned = product(carried, matrixOf(letterOf(list.rotations[member].string[0])));
      slopes[member] += (turned[0] + turned[3]).imag();
    }
  });
}

std::vector<double> BoundRotations::gradientFrom(std::span<const double> slopes) const {
  std::vector<double> gradient(arguments.scalars.size());
  for (size_t index = 0; index < slopes.size(); ++index)
    if (const std::optional<uint32_t> argument = list.rotations[index].time.argument)
      gradient[*argument] += weights[index] * slopes[index];
  return gradient;
}

} // namespace qopt::graph
