#include "driver/Export.h"

#include "driver/CircuitPipeline.h"

#include <cmath>
#include <set>

namespace qopt {
namespace {

/// Vendors refuse a value for a parameter that no gate uses. Returns the old numbers of the rest.
std::vector<uint32_t> dropUnusedParameters(synthesis::GateCircuit &circuit) {
  std::map<uint32_t, uint32_t> renumbered;
  for (const synthesis::Gate &each : circuit.gates)
    for (const auto &[parameter, slope] : each.angle.slopes)
      renumbered[parameter];
  std::vector<uint32_t> used;
  std::vector<std::string> names;
  for (auto &[old, number] : renumbered) {
    number = used.size();
    used.push_back(old);
    names.push_back(circuit.parameters[old]);
  }
  circuit.parameters = std::move(names);
  for (synthesis::Gate &each : circuit.gates)
    for (auto &[parameter, slope] : each.angle.slopes)
      parameter = renumbered[parameter];
  return used;
}

TermSum spinCostOf(const Hamiltonian &hamiltonian) {
  TermSum cost({{}, hamiltonian.constant});
  for (size_t term = 0; term < hamiltonian.coefficients.size(); ++term) {
    Factors spins;
    for (const uint32_t factor : (*hamiltonian.strings)[term])
      if (letterOf(factor) == Pauli::Z)
        spins.push_back(variableFactor(VariableKind::Spin, qubitOf(factor)));
    if (spins.size() == (*hamiltonian.strings)[term].size())
      cost.add({spins, hamiltonian.coefficients[term]});
  }
  return cost;
}

/// Without a model, samples are decoded as spins, under the Z terms of the evolution that has most.
std::shared_ptr<const EncodedModel> modelOf(const Recording &recording) {
  if (recording.model && recording.model->encoding.hamiltonian->size <= recording.circuit.qubits)
    return recording.model;
  Model model;
  for (uint32_t qubit = 0; qubit < recording.circuit.qubits; ++qubit)
    model.addVariable({"s[" + std::to_string(qubit) + "]", VariableKind::Spin});
  std::set<HamiltonianPtr> seen;
  for (const HamiltonianPtr &hamiltonian : recording.evolved)
    if (seen.insert(hamiltonian).second)
      if (TermSum cost = spinCostOf(*hamiltonian);
          cost.terms().size() > model.objective.terms().size())
        model.objective = std::move(cost);
  return std::make_shared<EncodedModel>(std::move(model));
}

void leaveUnmeasured(NativeCircuit &native, uint32_t qubits) {
  if (qubits > 0 && !native.checks.empty())
    throw Error("a circuit with parity checks must measure all of its qubits");
  native.circuit.measured.resize(native.circuit.measured.size() - qubits);
}

} // namespace

double Exported::shotsNeeded() const {
  return std::min(std::ceil(static_cast<double>(shots) / fidelity), 1e300);
}

Exported exportCircuit(const Recording &recording, size_t shots, const ExportSettings &settings) {
  if (recording.circuit.qubits == 0)
    throw Error("this circuit has no qubits, so there is nothing to compile");
  if (recording.parameters && recording.parameters->obstacle)
    throw Error(*recording.parameters->obstacle);

  const std::vector<std::string> names = settings.format->safeNames(
      recording.parameters ? recording.parameters->names : std::vector<std::string>());
  synthesis::SearchCache cache;
  CircuitPipeline pipeline(settings.compiler, recording.circuit, recording.origins());
  pipeline.lastStep = settings.lastStep;
  pipeline.bind(recording, names);
  pipeline.aimAt(settings.device, settings.synthesis, cache);
  pipeline.applyLayout(true);

  Exported exported;
  bool goesOn = pipeline.runPhase(Phase::Terms);
  if (goesOn)
    exported.dropped = recording.droppedTerms(pipeline.compiled(), pipeline.symbolicValues);
  goesOn = goesOn && pipeline.runPhase(Phase::Expand) && pipeline.runPhase(Phase::Device);
  if (!goesOn) {
    exported.text = pipeline.text(true) + "\n";
    exported.isIr = true;
    return exported;
  }

  NativeCircuit native = pipeline.native();
  synthesis::GateCircuit &circuit = native.circuit;
  leaveUnmeasured(native, settings.measuresAll ? 0 : recording.circuit.unmeasured);
  settings.format->requireMeasurable(circuit);
  static_cast<synthesis::Figures &>(exported) = synthesis::Figures::of(circuit, settings.device);
  exported.device = settings.device.name;
  exported.format = settings.format;
  exported.strategies = pipeline.strategies;
  exported.isVerified = true;
  exported.isSymbolic = recording.parameters.has_value();
  exported.isPart = recording.isPart;
  exported.shots = shots;
  exported.measured = circuit.sourcesOfBits();
  exported.checks = native.checks;
  exported.model = modelOf(recording);
  for (const auto &[pass, two, one] : pipeline.counts)
    exported.counts.push_back({pass, two, one});
  if (recording.parameters)
    for (const uint32_t parameter : dropUnusedParameters(circuit))
      exported.parameters.emplace_back(names[parameter], recording.parameters->values[parameter]);
  exported.text = settings.format->write(circuit, settings.device);
  return exported;
}

} // namespace qopt
