#include "core/Numbers.h"
#include "driver/Export.h"
#include "driver/import/QirReader.h"
#include "driver/report/circuits/Sources.h"
#include "formats/circuits/CircuitReaders.h"
#include "synthesis/dynamic/DynamicCircuit.h"

namespace qopt::report {
namespace {

/// Measurements in the middle write the bits from `bit` on.
void addGates(Diagram &diagram, const synthesis::Gates &gates, size_t bit) {
  for (const synthesis::Gate &gate : gates) {
    if (gate.kind == GateKind::MeasureReset) {
      diagram.addMeasurement(gate.a, bitName(bit++));
      diagram.addGate("reset", {gate.a});
      continue;
    }
    std::vector<std::string> arguments;
    if (gate.hasAngle())
      arguments.push_back(diagram.textOf(gate.angle));
    if (gate.kind == GateKind::R)
      arguments.push_back(diagram.textOf(gate.axis));
    if (gate.kind == GateKind::Delay)
      arguments = {formatReal(1e9 * gate.seconds, 6) + " ns"};
    const Factors qubits = gate.qubits();
    diagram.addGate(std::string(gate.name()), {qubits.begin(), qubits.end()}, arguments);
  }
}

void addSteps(Diagram &diagram, const synthesis::DynamicCircuit &circuit) {
  const size_t first = circuit.measured.size();
  for (const synthesis::DynamicCircuit::Step &step : circuit.steps) {
    if (const auto *gates = std::get_if<synthesis::Gates>(&step))
      addGates(diagram, *gates, first);
    else if (const auto *measure = std::get_if<MeasureStep>(&step))
      diagram.addMeasurement(measure->qubits.front(), bitName(first + measure->outcome));
    else if (const auto *reset = std::get_if<synthesis::Reset>(&step))
      diagram.addGate("reset", {reset->qubit});
    else if (const auto *branch = std::get_if<BranchStep>(&step))
      diagram.addBranch(*branch, bitName(first + branch->outcome));
  }
}

} // namespace

Diagram nativeDiagram(const Exported &exported, bool isUnlimited) {
  const synthesis::GateCircuit &circuit = exported.native.circuit;
  Diagram diagram{.title = "Native circuit",
                  .isUnlimited = isUnlimited,
                  .isPhysical = true,
                  .parameters = circuit.parameters};
  std::vector<uint32_t> used = circuit.measured;
  for (const synthesis::Gate &gate : circuit.gates)
    std::ranges::copy(gate.qubits(), std::back_inserter(used));
  if (exported.dynamic)
    for (const synthesis::DynamicCircuit::Step &step : exported.dynamic->steps)
      if (const auto *reset = std::get_if<synthesis::Reset>(&step))
        used.push_back(reset->qubit);
  diagram.setWires(std::move(used));
  if (exported.dynamic)
    addSteps(diagram, *exported.dynamic);
  else
    addGates(diagram, circuit.gates, circuit.measured.size());
  diagram.addFinalMeasurements(circuit.measured);
  return diagram;
}

std::optional<Diagram> fileDiagram(const SourceFile &file, bool isUnlimited,
                                   const std::string &formatName, const ParameterValues &values) {
  const circuits::Format *format =
      formatName.empty() ? circuits::detectFormat(file) : circuits::findFormat(formatName);
  if (!format || format->name == "mlir")
    return std::nullopt;
  // Whoever runs or compiles the file has heard its warnings.
  ParsedCircuit parsed =
      (format->read ? format->read : readQir)(file, values, [](const Diagnostic &) {});
  Diagram diagram{
      .title = "Circuit in the file", .isUnlimited = isUnlimited, .parameters = parsed.parameters};
  diagram.setWires(parsed.qubitsInFile);
  for (const auto &[name, qubits, angles, string] : parsed.statements) {
    std::vector<std::string> arguments;
    for (const Angle &angle : angles)
      arguments.push_back(diagram.textOf(angle));
    if (name.empty())
      diagram.addRotation(string, arguments.front());
    else
      diagram.addGate(name, qubits, arguments);
  }
  if (parsed.furtherStatements > 0) {
    diagram.allOperations += parsed.furtherStatements + parsed.measured.size();
    return diagram;
  }
  for (uint32_t &qubit : parsed.measured)
    qubit = parsed.qubitsInFile[qubit];
  diagram.addFinalMeasurements(parsed.measured);
  return diagram;
}

} // namespace qopt::report
