#include "formats/circuits/ParsedCircuit.h"

#include "core/Polling.h"
#include "core/RotationLimit.h"

#include <algorithm>
#include <cmath>

namespace qopt {
namespace {

using enum GateKind;
using synthesis::pi;

/// A one-qubit rotation by whole quarter turns as Clifford gates. Other tools write H and S as such
/// rotations, and only as gates can they be moved out of the way of the rotations that matter.
std::optional<std::vector<GateKind>> cliffordsOf(const Rotation &rotation) {
  constexpr double rounding = 1e-13;
  const double quarters = std::remainder(rotation.angle.constant, 2 * pi) / (pi / 2);
  if (rotation.string.size() != 1 || !rotation.angle.isConstant() ||
      std::abs(quarters - std::round(quarters)) > rounding)
    return std::nullopt;
  const std::array<std::vector<GateKind>, 4> aboutZ{{{}, {S}, {Z}, {Sdg}}};
  std::vector<GateKind> gates = aboutZ[std::lround(quarters) & 3];
  const auto within = [&](GateKind before, GateKind after) {
    gates.insert(gates.begin(), before);
    gates.push_back(after);
  };
  const Pauli letter = letterOf(rotation.string[0]);
  if (letter != Pauli::Z && !gates.empty())
    within(H, H);
  if (letter == Pauli::Y && !gates.empty())
    within(Sdg, S);
  return gates;
}

} // namespace

void CircuitBuilder::fail(std::string message, std::string help) const {
  throw Error(Diagnostic{.place = file.excerptAtOffset(offset),
                         .message = std::move(message),
                         .help = std::move(help)});
}

void CircuitBuilder::warnOf(std::string message, std::string help) const {
  warn({Severity::Warning, file.excerptAtOffset(offset), std::move(message), std::move(help)});
}

Angle CircuitBuilder::declareParameter(const std::string &name, const ParameterValues &values) {
  if (const auto found = values.find(name); found != values.end()) {
    circuit.boundParameters.push_back(name);
    return found->second;
  }
  circuit.parameters.push_back(name);
  return Angle::parameter(circuit.parameters.size() - 1);
}

CircuitBuilder::Use &CircuitBuilder::useOf(uint32_t qubit) {
  if (qubit >= qubitLimit)
    fail("a circuit may have at most " + countOf(qubitLimit, "qubit"));
  uses.resize(std::max<size_t>(uses.size(), qubit + 1));
  if (uses[qubit] == Use::Measured)
    fail("this acts on a qubit that has been measured", "qopt takes final measurements only");
  return uses[qubit];
}

void CircuitBuilder::append(std::variant<Rotation, synthesis::Gate> operation) {
  Polling::poll();
  if (circuit.offsets.size() == mostRotations)
    fail("this circuit has more than the limit of " + countOf(mostRotations, "gate"));
  circuit.operations.steps.push_back(std::move(operation));
  circuit.offsets.push_back(offset);
}

void CircuitBuilder::note(ParsedCircuit::Statement statement) {
  constexpr size_t mostStatements = 100'000;
  if (circuit.statements.size() < mostStatements)
    circuit.statements.push_back(std::move(statement));
  else
    ++circuit.furtherStatements;
}

void CircuitBuilder::add(const synthesis::Gate &gate) {
  const Factors qubits = gate.qubits();
  ParsedCircuit::Statement statement{std::string(gate.name()), {qubits.begin(), qubits.end()}};
  if (gate.hasAngle())
    statement.angles.push_back(gate.angle);
  if (gate.kind == R)
    statement.angles.emplace_back(gate.axis);
  note(std::move(statement));
  addPiece(gate);
}

void CircuitBuilder::add(Rotation rotation) {
  note({.angles = {rotation.angle}, .string = rotation.string});
  addPiece(std::move(rotation));
}

void CircuitBuilder::addPiece(const synthesis::Gate &gate) {
  if (gate.isPair() && gate.a == gate.b)
    fail("this gate names one qubit twice");
  for (const uint32_t qubit : gate.qubits())
    useOf(qubit) = Use::Gates;
  if (infoOf(gate.kind).isClifford())
    return append(gate);
  for (Rotation &rotation : gate.pauliForm())
    addPiece(std::move(rotation));
}

void CircuitBuilder::addPiece(Rotation rotation) {
  double size = std::abs(rotation.angle.constant);
  for (const auto &[parameter, slope] : rotation.angle.slopes)
    size += std::abs(slope);
  if (!(size <= synthesis::RotationList::largestAngle))
    fail("this angle is beyond 1e6 radians, which leaves too few digits");
  for (const uint32_t factor : rotation.string)
    useOf(qubitOf(factor)) = Use::Gates;
  if (const auto gates = cliffordsOf(rotation))
    for (const GateKind kind : *gates)
      append(synthesis::Gate{kind, qubitOf(rotation.string[0])});
  else if (!rotation.string.empty())
    append(std::move(rotation));
}

void CircuitBuilder::measure(uint32_t qubit, uint32_t bit) {
  useOf(qubit) = Use::Measured;
  if (!qubitOfBit.emplace(bit, qubit).second)
    fail("this bit already holds a measurement");
}

void CircuitBuilder::reset(uint32_t qubit) const {
  if (qubit < uses.size() && uses[qubit] != Use::None)
    fail("this resets a qubit in the middle of the circuit",
         "qopt takes a reset only before a qubit's first gate");
}

ParsedCircuit CircuitBuilder::finish(uint32_t declaredQubits, uint32_t declaredBits) {
  offset = 0;
  if (qubitOfBit.empty()) {
    uses.resize(std::max<size_t>(uses.size(), declaredQubits));
    for (uint32_t qubit = 0; qubit < uses.size(); ++qubit)
      if (qubit < declaredQubits || uses[qubit] != Use::None)
        measure(qubit, qubitOfBit.size());
  } else if (const size_t bits = std::max(declaredBits, qubitOfBit.rbegin()->first + 1);
             bits > qubitOfBit.size()) {
    warn({Severity::Warning,
          {file.name},
          "only " + std::to_string(qubitOfBit.size()) + " of the " +
              countOf(bits, "classical bit") +
              " are written; the others are left out, and these keep their order"});
  }
  if (qubitOfBit.empty())
    fail("this circuit has no qubits");

  std::vector<uint32_t> numbers(uses.size());
  for (size_t qubit = 0; qubit < uses.size(); ++qubit)
    if (uses[qubit] != Use::None) {
      numbers[qubit] = circuit.operations.qubits++;
      circuit.qubitsInFile.push_back(qubit);
    }
  for (auto &step : circuit.operations.steps) {
    if (auto *gate = std::get_if<synthesis::Gate>(&step)) {
      gate->b = gate->isPair() ? numbers[gate->b] : 0;
      gate->a = numbers[gate->a];
    } else {
      for (uint32_t &factor : std::get<Rotation>(step).string)
        factor = pauliFactor(letterOf(factor), numbers[qubitOf(factor)]);
    }
  }
  for (const auto [bit, qubit] : qubitOfBit)
    circuit.measured.push_back(numbers[qubit]);
  return std::move(circuit);
}

} // namespace qopt
