#include "driver/CircuitPipeline.h"

#include "core/Approximation.h"
#include "core/Polling.h"
#include "ir/gate/GateDialect.h"
#include "ir/pauli/CircuitIr.h"
#include "ir/pauli/PauliDialect.h"
#include "passes/GateIr.h"

#include "mlir/IR/Builders.h"

namespace qopt {
namespace {

using mlir::func::FuncOp;

FuncOp onlyOne(llvm::ArrayRef<FuncOp> functions) {
  if (functions.size() != 1)
    throw Error("the passes have left " + countOf(functions.size(), "circuit") + " instead of one");
  return functions.front();
}

bool hasExactPasses(const CompilerSettings &settings) {
  return settings.slots.size() > settings.slots.count("approximate");
}

FuncOp sourceOf(FuncOp function) {
  const auto name = function->getAttrOfType<mlir::FlatSymbolRefAttr>(gate::sourceAttribute);
  auto source =
      name ? function->getParentOfType<mlir::ModuleOp>().lookupSymbol<FuncOp>(name) : nullptr;
  if (!source || !isGateFunction(source))
    throw Error("the passes have removed the gates that the native circuit was made from");
  return source;
}

} // namespace

CircuitPipeline::CircuitPipeline(const CompilerSettings &settings, const Circuit &circuit,
                                 const Origins &origins)
    : Pipeline(settings), options{settings.trotterOrder} {
  module = emitCircuit(circuit, context, origins);
  locate = [](Diagnostic &error, const Excerpt &place) {
    error.notes.push_back({{place.file}, "at the step on line " + std::to_string(place.line)});
  };
}

FuncOp CircuitPipeline::pauliFunction() {
  return onlyOne(
      llvm::to_vector(llvm::make_filter_range(module->getOps<FuncOp>(), isPauliFunction)));
}

FuncOp CircuitPipeline::gateFunction() { return onlyOne(latestGateFunctions(*module)); }

void CircuitPipeline::bind(const Recording &recording, std::span<const std::string> names) {
  context.loadDialect<gate::GateDialect>();
  FuncOp function = pauliFunction();
  mlir::Builder builder(function);
  const CircuitArguments &arguments = recording.arguments;
  llvm::SmallVector<mlir::DictionaryAttr> attributes;
  const auto add = [&](llvm::StringRef name, mlir::Attribute value) {
    attributes.push_back(builder.getDictionaryAttr(builder.getNamedAttr(name, value)));
  };
  for (size_t index = 0; index < arguments.scalars.size(); ++index) {
    if (recording.parameters && !recording.parameters->scalars[index].isConstant()) {
      add(gate::angleAttribute,
          gate::AngleAttr::pack(&context, recording.parameters->scalars[index]));
      symbolicValues.scalars.push_back(arguments.scalars[index]);
    } else {
      add(pauli::valueAttribute, builder.getF64FloatAttr(arguments.scalars[index]));
    }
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
}

void CircuitPipeline::aimAt(const Device &target, const synthesis::Options &synthesis,
                            synthesis::SearchCache &cache) {
  device = &target;
  options.synthesis = synthesis;
  options.cache = &cache;
  if (settings.log)
    settings.log->hasReachedDevice = true;
}

void CircuitPipeline::applyLayout(bool isWanted) {
  FuncOp function = pauliFunction();
  if (!isWanted)
    return setLayout(function, {});
  if (settings.layout.empty() || function->hasAttr(pauli::layoutAttribute))
    return;
  const uint32_t qubits = llvm::cast<pauli::RegisterType>(function.getResultTypes()[0]).getQubits();
  if (settings.layout.size() < qubits)
    throw Error("--layout lists " + countOf(settings.layout.size(), "qubit") +
                ", but the circuit has " + std::to_string(qubits));
  setLayout(function, std::span(settings.layout).first(qubits));
}

void CircuitPipeline::approximate() {
  const Circuit before = readCircuit(pauliFunction()).circuit;
  const mlir::FunctionType type = pauliFunction().getFunctionType();
  const mlir::Attribute meanings = pauliFunction().getArgAttrsAttr();
  runSlot("approximate");
  const CompiledCircuit after = readCircuit(pauliFunction());
  if (pauliFunction().getFunctionType() != type || pauliFunction().getArgAttrsAttr() != meanings ||
      !after.derivedArrays.empty())
    throw Error(
        "an approximation must keep the circuit's qubits and arguments, and leave constant terms");
  approximations = differencesBetween(before, after.circuit, symbolicValues);
}

/// The proof is against the terms as they were before any exact pass of the user's.
void CircuitPipeline::keepReference() {
  writeDevice(*module, *device);
  FuncOp function = pauliFunction();
  if (std::vector<std::string> parameters;
      llvm::any_of(function.getOps<pauli::EvolveOp>(), [](auto op) { return op.getGuardsAttr(); }))
    checks = readRotations(function, parameters).checks;
  if (hasExactPasses(settings))
    reference = function.clone();
}

void CircuitPipeline::restoreReference() {
  FuncOp gates = sourceOf(gateFunction());
  if (const auto names = gates->getAttrOfType<mlir::ArrayAttr>(gate::strategiesAttribute))
    for (const llvm::StringRef name : names.getAsValueRange<mlir::StringAttr>())
      strategies.push_back(name.str());
  if (!reference)
    return;
  writeDevice(*module, *device);
  gateFunction()->setAttr(gate::nativeAttribute, mlir::UnitAttr::get(&context));
  gates->setAttr(gate::sourceAttribute,
                 mlir::SymbolRefAttr::get(mlir::SymbolTable(*module).insert(reference.release())));
}

void CircuitPipeline::runStep(const PipelineStep &step) {
  std::string name(step.name);
  if (!step.isSlot()) {
    runWatched(step.create(options), step.mayRefuse             ? Blame::Input
                                     : hasExactPasses(settings) ? Blame::OwnPasses
                                                                : Blame::Compiler);
  } else if (!settings.slots.contains(name)) {
    return;
  } else if (step.phase == Phase::Terms) {
    approximate();
  } else {
    runSlot(name);
    name = join(settings.slots.at(name), ",");
  }
  if (!step.changesGates)
    return;
  Count &count = counts.emplace_back(Count{name});
  for (auto op : gateFunction().getOps<gate::GateOp>())
    ++(op->getNumOperands() > 1 ? count.twoQubitGates : count.oneQubitGates);
}

bool CircuitPipeline::runPhase(Phase phase) {
  const std::span<const PipelineStep> steps = pipelineSteps();
  if (phase == Phase::Device)
    keepReference();
  for (const PipelineStep &step : steps) {
    if (step.phase != phase)
      continue;
    const bool isProof = &step == &steps.back();
    if (isProof)
      restoreReference();
    runStep(step);
    Polling::poll();
    if (step.name == "terms" || step.name == "gates" || isProof)
      reach(isProof ? Stage::Native : step.name == "terms" ? Stage::Pauli : Stage::Gate);
    // A slot may have the name of the pass that follows it.
    if (step.name == lastStep && (isProof || (&step + 1)->name != lastStep))
      return false;
  }
  return true;
}

CompiledCircuit CircuitPipeline::compiled() {
  CompiledCircuit result = readCircuit(pauliFunction());
  result.approximations = approximations;
  return result;
}

NativeCircuit CircuitPipeline::native() {
  FuncOp function = gateFunction();
  if (!function->hasAttr(gate::verifiedAttribute) ||
      !sourceOf(function)->hasAttr(gate::verifiedAttribute))
    throw InternalError("the circuit was not proved");
  return {readGates(function), checks};
}

} // namespace qopt
