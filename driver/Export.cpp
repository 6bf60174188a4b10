#include "driver/Export.h"

#include "core/Polling.h"
#include "driver/Pipeline.h"
#include "ir/gate/GateDialect.h"
#include "ir/pauli/CircuitIr.h"
#include "ir/pauli/PauliDialect.h"
#include "passes/GateIr.h"
#include "passes/Passes.h"

#include "mlir/IR/Builders.h"

#include <cmath>
#include <set>

namespace qopt {
namespace {

using mlir::func::FuncOp;

/// Attaches the values of the call, or what its angles are in terms of its parameters.
void annotate(FuncOp function, const Recording &recording, const std::vector<std::string> &names) {
  mlir::Builder builder(function);
  const CircuitArguments &arguments = recording.arguments;
  llvm::SmallVector<mlir::DictionaryAttr> attributes;
  const auto add = [&](llvm::StringRef name, mlir::Attribute value) {
    attributes.push_back(builder.getDictionaryAttr(builder.getNamedAttr(name, value)));
  };
  for (size_t index = 0; index < arguments.scalars.size(); ++index) {
    if (recording.parameters && !recording.parameters->scalars[index].isConstant())
      add(gate::angleAttribute,
          gate::AngleAttr::pack(builder.getContext(), recording.parameters->scalars[index]));
    else
      add(pauli::valueAttribute, builder.getF64FloatAttr(arguments.scalars[index]));
  }
  for (const auto &array : arguments.arrays)
    add(pauli::valueAttribute,
        mlir::DenseElementsAttr::get(
            llvm::cast<mlir::ShapedType>(function.getArgumentTypes()[attributes.size()]),
            llvm::ArrayRef(*array)));
  function.setAllArgAttrs(attributes);
  if (!names.empty())
    function->setAttr(gate::parametersAttribute,
                      builder.getStrArrayAttr(llvm::to_vector_of<llvm::StringRef>(names)));
  if (!recording.line.empty())
    function->setAttr(pauli::lineAttribute,
                      builder.getDenseI32ArrayAttr(
                          llvm::to_vector_of<int32_t>(synthesis::orderOf(recording.line))));
}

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

void measure(Exported &exported, const synthesis::GateCircuit &circuit, const Device &device) {
  std::map<uint32_t, size_t> depths;
  for (const auto &[pair, coupler] : device.couplers)
    exported.couplers[std::minmax(pair.first, pair.second)];
  for (const synthesis::Gate &each : circuit.gates) {
    Polling::poll();
    if (each.isPair()) {
      const Device::Coupler &coupler = *device.findCoupler(each.a, each.b);
      const bool isFractional = each.kind == synthesis::GateKind::Rzz && coupler.rzzError;
      exported.fidelity *= 1 - (isFractional ? coupler.rzzError.value_or(0) : coupler.error);
      ++exported.twoQubitGates;
      ++exported.couplers[std::minmax(each.a, each.b)];
      const size_t depth = depths[each.a] = depths[each.b] =
          std::max(depths[each.a], depths[each.b]) + 1;
      exported.twoQubitDepth = std::max(exported.twoQubitDepth, depth);
    } else if (each.kind != synthesis::GateKind::Rz &&
               each.kind != synthesis::GateKind::MeasureReset) {
      exported.fidelity *= 1 - device.qubits.at(each.a).gateError;
      ++exported.pulses;
    }
  }
  for (const uint32_t qubit : exported.measured)
    exported.fidelity *= 1 - device.qubits.at(qubit).readoutError;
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

FuncOp onlyOne(llvm::ArrayRef<FuncOp> functions) {
  if (functions.size() != 1)
    throw Error("the passes have left " + countOf(functions.size(), "circuit") + " instead of one");
  return functions.front();
}

Exported::Count countAfter(std::string pass, mlir::ModuleOp module) {
  Exported::Count count{std::move(pass)};
  for (auto op : onlyOne(latestGateFunctions(module)).getOps<gate::GateOp>())
    ++(op->getNumOperands() > 1 ? count.twoQubitGates : count.oneQubitGates);
  return count;
}

std::vector<ParityCheck> checksOf(FuncOp function) {
  if (llvm::none_of(function.getOps<pauli::EvolveOp>(), [](auto op) { return op.getGuardsAttr(); }))
    return {};
  std::vector<std::string> parameters;
  return readRequest(function, parameters).checks;
}

void synthesize(Pipeline &pipeline, const synthesis::Options &options) {
  const std::string goal(synthesis::goalNames[static_cast<size_t>(options.goal)]);
  pipeline.run(
      [&](mlir::PassManager &passes) {
        passes.addPass(createSynthesize({goal, options.effort, options.strategy, options.threads}));
      },
      Pipeline::Blame::Input);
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

  Pipeline pipeline(settings.compiler);
  pipeline.context.loadDialect<gate::GateDialect>();
  pipeline.module = emitCircuit(recording.circuit, pipeline.context);
  const std::vector<std::string> names =
      safeNames(recording.parameters ? recording.parameters->names : std::vector<std::string>(),
                settings.format);
  annotate(*pipeline.module->getOps<FuncOp>().begin(), recording, names);
  pipeline.run(
      [](mlir::PassManager &passes) {
        passes.addPass(createBindParameters());
        passes.addPass(createGenerateCd());
      },
      Pipeline::Blame::Input);
  std::vector<DroppedTerms> dropped =
      recording.droppedTerms(readCircuit(*pipeline.module->getOps<FuncOp>().begin()).circuit, {});
  pipeline.run([](mlir::PassManager &passes) {
    passes.addPass(createPruneTerms());
    passes.addPass(createCanonicalizeTerms());
    passes.addPass(createParityChecks());
  });
  writeDevice(*pipeline.module, settings.device);
  const std::vector<ParityCheck> checks = checksOf(*pipeline.module->getOps<FuncOp>().begin());
  // The proof is against the terms as they were before any pass of the user's.
  mlir::OwningOpRef<FuncOp> asked;
  if (settings.compiler.hasOwnPasses())
    asked = (*pipeline.module->getOps<FuncOp>().begin()).clone();
  pipeline.runSlot(Slot::Terms);
  pipeline.reach(Stage::Pauli);
  const auto blame =
      settings.compiler.hasOwnPasses() ? Pipeline::Blame::OwnPasses : Pipeline::Blame::Compiler;
  std::vector<Exported::Count> counts;
  const auto runCounted = [&](std::unique_ptr<mlir::Pass> pass) {
    const std::string name = pass->getArgument().str();
    pipeline.run([&](mlir::PassManager &passes) { passes.addPass(std::move(pass)); }, blame);
    counts.push_back(countAfter(name, *pipeline.module));
    Polling::poll();
  };
  const auto runSlot = [&](Slot slot) {
    pipeline.runSlot(slot);
    if (const std::vector<std::string> &own = settings.compiler.slots[static_cast<size_t>(slot)];
        !own.empty())
      counts.push_back(countAfter(join(own, ","), *pipeline.module));
  };
  synthesize(pipeline, settings.synthesis);
  counts.push_back(countAfter("synthesize", *pipeline.module));
  runCounted(createCancelCnots());
  runCounted(createMergeRotations());
  runSlot(Slot::Gates);
  pipeline.reach(Stage::Gate);
  const FuncOp gates = onlyOne(latestGateFunctions(*pipeline.module));
  if (asked)
    gates->setAttr(
        gate::sourceAttribute,
        mlir::SymbolRefAttr::get(mlir::SymbolTable(*pipeline.module).insert(asked.release())));
  runCounted(createToNative());
  runCounted(createResynthesizeOneQubit());
  runSlot(Slot::Native);
  pipeline.run([](mlir::PassManager &passes) { passes.addPass(createVerifyCircuit()); }, blame);
  pipeline.reach(Stage::Native);

  const FuncOp native = onlyOne(latestGateFunctions(*pipeline.module));
  synthesis::GateCircuit circuit = readGates(native);
  Exported exported{.device = settings.device.name,
                    .format = settings.format,
                    .isVerified = gates->hasAttr(gate::verifiedAttribute) &&
                                  native->hasAttr(gate::verifiedAttribute),
                    .isSymbolic = recording.parameters.has_value(),
                    .isPart = recording.isPart,
                    .shots = shots,
                    .dropped = std::move(dropped),
                    .measured = circuit.sourcesOfBits(),
                    .checks = checks,
                    .model = modelOf(recording),
                    .counts = std::move(counts)};
  if (const auto names = gates->getAttrOfType<mlir::ArrayAttr>(gate::strategiesAttribute))
    for (const llvm::StringRef name : names.getAsValueRange<mlir::StringAttr>())
      exported.strategies.push_back(name.str());
  if (recording.parameters)
    for (const uint32_t parameter : dropUnusedParameters(circuit))
      exported.parameters.emplace_back(names[parameter], recording.parameters->values[parameter]);
  measure(exported, circuit, settings.device);
  exported.text = emit(circuit, settings.format);
  return exported;
}

} // namespace qopt
