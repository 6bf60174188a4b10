#include "driver/Export.h"

#include "core/Polling.h"
#include "driver/CircuitPipeline.h"
#include "driver/ModelGuess.h"
#include "formats/emit/Writers.h"
#include "runtime/circuits/Dilation.h"
#include "synthesis/suppression/Suppression.h"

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
  if (hasOwnModel(recording))
    return recording.model;
  Model model;
  for (uint32_t qubit = 0; qubit < recording.ownQubits(); ++qubit)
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
  std::erase_if(native.circuit.invertedBits,
                [&](uint32_t bit) { return bit >= native.circuit.measured.size(); });
}

void requireQubits(const Recording &recording) {
  if (recording.circuit.qubits == 0)
    throw Error("this circuit has no qubits, so there is nothing to compile");
}

/// Whether the two differ at most in their angles and their variant.
bool haveSameTemplate(const Recording &known, const Recording &recording) {
  Circuit plain = recording.circuit;
  plain.variant = known.circuit.variant;
  return plain == known.circuit &&
         std::ranges::equal(
             known.arguments.arrays, recording.arguments.arrays,
             [](const auto &first, const auto &second) { return *first == *second; });
}

/// With each scalar argument as a parameter of its own.
Recording withParameters(Recording recording) {
  Parameters &parameters =
      recording.parameters.emplace(Parameters{.values = recording.arguments.scalars});
  for (uint32_t index = 0; index < parameters.values.size(); ++index) {
    parameters.names.push_back("angle_" + std::to_string(index));
    parameters.scalars.push_back(Angle::parameter(index));
  }
  return recording;
}

bool hasPruning(const Circuit &circuit) {
  return std::ranges::any_of(circuit.steps, [](const CircuitStep &step) {
    const auto *evolve = std::get_if<EvolveStep>(&step);
    const auto *drive = std::get_if<CounterdiabaticStep>(&step);
    return (evolve && evolve->prune) || (drive && drive->prune);
  });
}

} // namespace

/// A circuit before it is lowered to native gates, proved.
struct Exporter::Synthesised {
  Recording recording;
  std::optional<synthesis::GateCircuit> gates; ///< Nothing if its angles cannot be parameters.
  std::vector<ParityCheck> checks;
  std::vector<std::string> strategies;
  std::vector<GateCount> counts;
};

double Exported::shotsNeeded() const {
  return std::min(std::ceil(static_cast<double>(shots) / fidelity), 1e300);
}

Exporter::Exporter(ExportSettings settings)
    : settings(std::move(settings)), searches(std::make_unique<synthesis::SearchCache>()) {}

Exporter::~Exporter() = default;

std::vector<std::optional<uint64_t>> Exporter::twirlSeeds(size_t shots, uint64_t seed) const {
  std::vector<std::optional<uint64_t>> seeds(
      std::clamp<size_t>(settings.compiler.twirls, 1, shots));
  RandomStream random(seed, 0);
  for (size_t index = 0; settings.compiler.twirls > 0 && index < seeds.size(); ++index)
    seeds[index] = random.bits() << synthesis::twirlInstanceBits | index;
  return seeds;
}

Exported Exporter::lowered(const Synthesised &synthesised, const synthesis::GateCircuit &gates,
                           const Recording &recording, std::optional<uint64_t> twirlSeed) {
  CircuitPipeline pipeline(settings.compiler, gates, synthesised.checks, recording.circuit.variant);
  pipeline.aimAt(settings.device, settings.synthesis, *searches);
  pipeline.twirlBy(twirlSeed);
  pipeline.counts = synthesised.counts;
  pipeline.runLowering();
  return {.strategies = synthesised.strategies,
          .counts = pipeline.counts,
          .native = pipeline.asVariant(pipeline.native())};
}

std::vector<Exported> Exporter::finished(std::vector<Exported> instances,
                                         const Recording &recording, size_t shots) const {
  const std::shared_ptr<const EncodedModel> model = modelOf(recording);
  std::vector<std::vector<uint32_t>> twirls;
  for (Exported &exported : instances) {
    leaveUnmeasured(exported.native,
                    recording.ancillas + (settings.measuresAll ? 0 : recording.circuit.unmeasured));
    if (settings.compiler.twirls > 0 || !exported.native.circuit.invertedBits.empty())
      twirls.push_back(exported.native.circuit.invertedBits);
  }
  for (size_t index = 0; Exported & exported : instances) {
    synthesis::GateCircuit circuit = exported.native.circuit;
    settings.format->requireWritable(circuit);
    static_cast<synthesis::Figures &>(exported) = synthesis::Figures::of(circuit, settings.device);
    exported.device = settings.device.name;
    exported.format = settings.format;
    exported.isVerified = true;
    exported.isSymbolic = recording.parameters.has_value();
    exported.isPart = recording.isPart;
    exported.dropped = instances.front().dropped;
    exported.shots = shots / instances.size() + (index < shots % instances.size());
    exported.measured = circuit.sourcesOfBits();
    exported.checks = exported.native.checks;
    exported.model = model;
    exported.groups = recording.groups;
    exported.ancillas = recording.ancillas;
    exported.mapping = hasOwnModel(recording) ? recording.mapping : nullptr;
    exported.twirls = twirls;
    exported.twirl = index++;
    if (recording.parameters)
      for (const uint32_t parameter : dropUnusedParameters(circuit))
        exported.parameters.emplace_back(exported.native.circuit.parameters[parameter],
                                         recording.parameters->values[parameter]);
    exported.text = settings.format->write(circuit, settings.device);
  }
  return instances;
}

Exported Exporter::compileDynamic(const Recording &recording, size_t shots) const {
  const CompilerSettings &compiler = settings.compiler;
  const std::array<std::pair<bool, std::string>, 7> obstacles{
      {{settings.format->name != "qasm3", "the format " + std::string(settings.format->name)},
       {recording.parameters.has_value(), "--symbolic"},
       {compiler.twirls > 0, "--twirl"},
       {compiler.decoupling != synthesis::Decoupling::None, "--decouple"},
       {!compiler.slots.empty(), "passes of your own"},
       {!settings.lastStep.empty(), "a pipeline that stops early"},
       {recording.circuit.variant != DeviceVariant(), "folded gates or a readout calibration"}}};
  for (const auto &[holds, cause] : obstacles)
    if (holds)
      throw Error("a circuit with a measurement, a reset or a channel cannot be compiled with " +
                      cause,
                  "such a circuit is written as plain OpenQASM 3");
  synthesis::DynamicList list = dynamicListOf(recording);
  if (!compiler.layout.empty() && compiler.layout.size() < recording.circuit.qubits)
    throw Error("--layout lists " + countOf(compiler.layout.size(), "qubit") +
                ", but the circuit has " + std::to_string(recording.circuit.qubits));
  list.layout = recording.circuit.layout.empty() ? compiler.layout : recording.circuit.layout;
  list.layout.resize(std::min<size_t>(list.layout.size(), list.qubits));
  const synthesis::DynamicCircuit circuit =
      synthesis::compileDynamic(list, settings.device, settings.synthesis, compiler.fusesLayers);
  Exported exported =
      finished({{.strategies = circuit.strategies,
                 .dropped = recording.droppedTerms({recording.circuit}, recording.arguments),
                 .native = {circuit.inOneRow()}}},
               recording, shots)
          .front();
  exported.outcomes = recording.outcomes;
  exported.dynamic = std::make_shared<synthesis::DynamicCircuit>(circuit);
  exported.text = emitters::dynamicQasm3(circuit, settings.device);
  return exported;
}

std::vector<Exported> Exporter::compile(const Recording &recording, size_t shots, uint64_t seed) {
  requireQubits(recording);
  if (recording.parameters && recording.parameters->obstacle)
    throw Error(*recording.parameters->obstacle);
  if (recording.ancillas > 0 && recording.circuit.qubits > settings.device.qubits.size())
    throw Error("the circuit needs " + countOf(recording.circuit.qubits, "qubit") + " with the " +
                    countOf(recording.ancillas, "ancilla") + " that work out its conditions, but " +
                    quote(settings.device.name) + " has " +
                    std::to_string(settings.device.qubits.size()),
                "use a larger device, or keep those constraints by a penalty");
  if (recording.isDynamic())
    return {compileDynamic(recording, shots)};
  const std::vector<std::optional<uint64_t>> seeds = twirlSeeds(shots, seed);
  CircuitPipeline pipeline(settings.compiler, recording.circuit, recording.origins());
  pipeline.lastStep = settings.lastStep;
  pipeline.bind(recording,
                settings.format->safeNames(recording.parameters ? recording.parameters->names
                                                                : std::vector<std::string>()));
  pipeline.aimAt(settings.device, settings.synthesis, *searches);
  pipeline.applyLayout(true);
  pipeline.twirlBy(seeds.front());

  std::vector<Exported> instances(1);
  const bool goesOn = pipeline.runPhase(Phase::Terms);
  if (goesOn)
    instances[0].dropped = recording.droppedTerms(pipeline.compiled(), pipeline.symbolicValues);
  if (!goesOn || !pipeline.runPhase(Phase::Expand) || !pipeline.runPhase(Phase::Device))
    return {{.text = pipeline.text(true) + "\n", .isIr = true}};

  const NativeCircuit native = pipeline.native();
  instances[0].strategies = pipeline.strategies;
  instances[0].counts = pipeline.counts;
  instances[0].native = pipeline.asVariant(native);
  const Synthesised synthesised{
      .checks = native.checks,
      .strategies = pipeline.strategies,
      .counts = {pipeline.counts.begin(),
                 std::ranges::find(pipeline.counts, "to-native", &GateCount::pass)}};
  for (const std::optional<uint64_t> twirlSeed : std::span(seeds).subspan(1))
    instances.push_back(lowered(synthesised, native.source, recording, twirlSeed));
  return finished(std::move(instances), recording, shots);
}

const Exporter::Synthesised &Exporter::templateFor(const Recording &recording) {
  // An estimate needs one for each basis.
  constexpr size_t mostTemplates = 256;
  const auto known = std::ranges::find_if(templates, [&](const Synthesised &each) {
    return haveSameTemplate(each.recording, recording);
  });
  if (known != templates.end()) {
    templates.splice(templates.begin(), templates, known);
    return templates.front();
  }
  Synthesised made{withParameters(recording)};
  try {
    CircuitPipeline pipeline(settings.compiler, recording.circuit, recording.origins());
    pipeline.bind(made.recording, made.recording.parameters->names);
    pipeline.aimAt(settings.device, settings.synthesis, *searches);
    pipeline.applyLayout(true);
    pipeline.runPhase(Phase::Terms);
    pipeline.runPhase(Phase::Expand);
    made.gates = pipeline.runSynthesis();
    made.checks = pipeline.checks;
    made.strategies = pipeline.strategies;
    made.counts = pipeline.counts;
  } catch (const InternalError &) {
    throw;
  } catch (const Error &) {
    // Some pass needs the values. If it is a real fault, `compile` meets it again and reports it.
    Polling::poll();
  }
  if (templates.size() == mostTemplates)
    templates.pop_back();
  return templates.emplace_front(std::move(made));
}

std::vector<Exported> Exporter::bind(const Recording &recording, size_t shots, uint64_t seed) {
  requireQubits(recording);
  if (recording.isDynamic() || hasPruning(recording.circuit) ||
      settings.compiler.slots.contains("approximate"))
    return compile(recording, shots, seed);
  const Synthesised &synthesised = templateFor(recording);
  if (!synthesised.gates)
    return compile(recording, shots, seed);
  const synthesis::GateCircuit gates = synthesised.gates->boundTo(recording.arguments.scalars);
  for (const synthesis::Gate &gate : gates.gates)
    if (!(std::abs(gate.angle.constant) <= synthesis::RotationList::largestAngle))
      return compile(recording, shots, seed);
  std::vector<Exported> instances;
  for (const std::optional<uint64_t> twirlSeed : twirlSeeds(shots, seed))
    instances.push_back(lowered(synthesised, gates, recording, twirlSeed));
  return finished(std::move(instances), recording, shots);
}

} // namespace qopt
