#include "simulators/statevector/Operations.h"

#include "core/Polling.h"
#include "core/RotationLimit.h"
#include "core/Symmetry.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace qopt::statevector {
namespace {

using Role = Operation::Role;

/// Up to here, one rotation per term is cheaper than building and reading a table of energies.
constexpr size_t mostTermsWithoutTable = 8;

/// exp(-i t r n.sigma) is a Z rotation between the turns that take the axis n to Z and back.
void appendOneQubit(std::vector<Operation> &operations, const PauliList &strings, uint32_t step) {
  PauliMasks used;
  uint64_t withY = 0;
  for (const PauliString &string : strings.strings()) {
    const PauliMasks masks = masksOf(string);
    used = {used.x | masks.x, used.z | masks.z};
    withY |= masks.x & masks.z;
  }
  const uint64_t tilted = used.x & used.z;
  for (uint32_t term = 0; term < strings.size(); ++term)
    if (const PauliMasks masks = masksOf(strings[term]); ((masks.x | masks.z) & tilted) == 0)
      operations.push_back({Role::Term, masks, step, term});
  const auto append = [&](uint64_t qubits, Role role, double factor) {
    for (uint32_t qubit = 0; qubit < strings.width(); ++qubit)
      if (const uint64_t bit = uint64_t{1} << qubit; qubits & bit)
        operations.push_back({role, {role == Role::Polar ? bit : 0, bit}, step, qubit, factor});
  };
  append(withY, Role::Azimuth, -0.5);
  append(tilted, Role::Polar, -0.5);
  append(tilted, Role::Axis, 1);
  append(tilted, Role::Polar, 0.5);
  append(withY, Role::Azimuth, 0.5);
}

/// Where just two strings in a row differ only in the place of their one Y.
void markTwins(std::span<Operation> round) {
  const auto hasOneY = [](const Operation &operation) {
    return std::has_single_bit(operation.string.x) && operation.isReal();
  };
  for (size_t first = 0, end = 0; first < round.size(); first = end) {
    while (end < round.size() && round[end].string.z == round[first].string.z)
      ++end;
    if (end != first + 2)
      continue;
    Operation &one = round[first];
    Operation &other = round[first + 1];
    if (hasOneY(one) && hasOneY(other) && one.string.x != other.string.x) {
      one.twinFlips = other.string.x;
      other.twinFlips = one.string.x;
    }
  }
}

void append(std::vector<Operation> &operations, const EvolveStep &evolve, uint32_t step) {
  const PauliList &strings = *evolve.strings;
  if (evolve.strings == tabulatedStrings())
    return operations.push_back({Role::Phase, {0, UINT64_MAX}, step});
  if (evolve.kind == EvolutionKind::OneQubit)
    return appendOneQubit(operations, strings, step);
  if (strings.isDiagonal() && !strings.isOneQubit() && strings.size() > mostTermsWithoutTable) {
    Operation phase{.role = Role::Phase, .step = step};
    for (const PauliString &string : strings.strings())
      phase.string.z |= masksOf(string).z;
    return operations.push_back(phase);
  }
  const uint64_t rounds = evolve.rounds();
  requireRotations(operations.size() + rounds * strings.size());
  const std::vector<uint32_t> order = evolve.rotationOrder();
  for (uint64_t round = 0; round < rounds; ++round) {
    Polling::poll();
    for (const uint32_t term : order)
      operations.push_back({Role::Term, masksOf(strings[term]), step, term, 1.0 / evolve.slices()});
    markTwins(std::span(operations).last(order.size()));
  }
}

void append(std::vector<Operation> &operations, const GateStep &gate, uint32_t step) {
  for (const GateRotation &rotation : rotationsOf(gate.gate, gate.qubits))
    operations.push_back({Role::Gate, masksOf(rotation.string), step, 0, rotation.time});
}

Angle proportional(const ScalarOperand &operand, double slope, const CircuitArguments &arguments) {
  return {checkedAngle(slope * operand.in(arguments)), operand.argument, slope};
}

Angle axisAngle(const Operation &operation, const EvolveStep &evolve,
                std::span<const double> coefficients, const CircuitArguments &arguments) {
  std::array<double, 4> weights{};
  bool hasY = false;
  for (size_t term = 0; term < coefficients.size(); ++term) {
    for (const uint32_t factor : (*evolve.strings)[term]) {
      if (qubitOf(factor) == operation.part) {
        weights[factor & 3] += coefficients[term];
        hasY |= letterOf(factor) == Pauli::Y;
      }
    }
  }
  const auto [unused, x, z, y] = weights;
  if (operation.role == Role::Axis)
    return proportional(evolve.time, std::hypot(x, y, z), arguments);
  if (operation.role == Role::Azimuth)
    return {operation.factor * std::atan2(y, x)};
  return {operation.factor * std::atan2(hasY ? std::hypot(x, y) : x, z)};
}

} // namespace

const std::shared_ptr<const PauliList> &tabulatedStrings() {
  // No Hamiltonian lists the identity, so no other list equals this one.
  static const auto strings = std::make_shared<const PauliList>(std::vector<PauliString>(1));
  return strings;
}

std::vector<Operation> operationsOf(const Circuit &circuit) {
  std::vector<Operation> operations;
  for (uint32_t step = 0; step < circuit.steps.size(); ++step)
    visitPlain(circuit.steps[step], [&](const auto &known) { append(operations, known, step); });
  return operations;
}

std::vector<uint64_t> symmetriesOf(const Circuit &circuit, std::span<const Operation> operations) {
  if (circuit.start.kind != StartKind::Plus)
    return {};
  Subspace signs;
  const PauliList *seen = nullptr;
  for (const Operation &operation : operations) {
    Polling::poll();
    if (operation.role != Role::Phase) {
      signs.add(operation.string.z);
      continue;
    }
    const PauliList *strings = std::get<EvolveStep>(circuit.steps[operation.step]).strings.get();
    if (std::exchange(seen, strings) != strings)
      for (const PauliString &string : strings->strings())
        signs.add(masksOf(string).z);
  }
  return flipSymmetries(signs, circuit.qubits);
}

bool staysReal(std::span<const Operation> operations) {
  return std::ranges::all_of(operations, &Operation::isReal);
}

Binding::Binding(const Circuit &circuit, std::span<const Operation> operations,
                 CircuitArguments given)
    : arguments(std::move(given)), coefficients(circuit.steps.size()) {
  for (size_t step = 0; step < circuit.steps.size(); ++step)
    if (const auto *evolve = std::get_if<EvolveStep>(&circuit.steps[step]))
      coefficients[step] = evolve->keptCoefficients(arguments);

  angles.reserve(operations.size());
  for (const Operation &operation : operations) {
    if (const auto *gate = std::get_if<GateStep>(&circuit.steps[operation.step])) {
      angles.push_back(infoOf(gate->gate).hasAngle
                           ? proportional(gate->angle, operation.factor, arguments)
                           : Angle{operation.factor});
      continue;
    }
    const auto &evolve = std::get<EvolveStep>(circuit.steps[operation.step]);
    const std::vector<double> &weights = *coefficients[operation.step];
    if (operation.role == Role::Phase)
      angles.push_back(proportional(evolve.time, 1, arguments));
    else if (operation.role == Role::Term)
      angles.push_back(
          proportional(evolve.time, operation.factor * weights[operation.part], arguments));
    else
      angles.push_back(axisAngle(operation, evolve, weights, arguments));
  }
}

} // namespace qopt::statevector
