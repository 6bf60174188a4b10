#include "passes/GateIr.h"

#include "core/Polling.h"
#include "ir/gate/GateDialect.h"
#include "ir/pauli/CircuitIr.h"
#include "ir/pauli/PauliDialect.h"

#include "mlir/IR/Builders.h"

#include <set>

namespace qopt {
namespace {

using mlir::func::FuncOp;

template <typename Dialect>
bool hasOpsOf(FuncOp function) {
  return !function.isExternal() && llvm::any_of(function.front(), [](mlir::Operation &op) {
    return llvm::isa_and_present<Dialect>(op.getDialect());
  });
}

std::vector<std::string> parametersOf(FuncOp function) {
  std::vector<std::string> names;
  if (const auto listed = function->getAttrOfType<mlir::ArrayAttr>(gate::parametersAttribute))
    for (const mlir::Attribute name : listed)
      if (const auto text = llvm::dyn_cast<mlir::StringAttr>(name))
        names.push_back(text.str());
  return names;
}

Angle checked(Angle angle, size_t parameters) {
  if (!angle.isConstant() && angle.slopes.back().first >= parameters)
    throw Error("an angle uses a parameter that 'gate.parameters' does not name");
  return angle;
}

} // namespace

bool isPauliFunction(FuncOp function) { return hasOpsOf<pauli::PauliDialect>(function); }
bool isGateFunction(FuncOp function) { return hasOpsOf<gate::GateDialect>(function); }

synthesis::Request readRequest(FuncOp function, std::vector<std::string> &parameters) {
  parameters = parametersOf(function);
  std::vector<Angle> scalars;
  for (unsigned index = 0; index < function.getNumArguments(); ++index) {
    if (!function.getArgumentTypes()[index].isF64())
      continue;
    if (const auto angle =
            function.getArgAttrOfType<gate::AngleAttr>(index, gate::angleAttribute)) {
      scalars.push_back(checked(angle.unpack(), parameters.size()));
    } else {
      scalars.push_back(Angle::parameter(parameters.size()));
      parameters.push_back("arg" + std::to_string(index));
    }
  }
  auto module = function->getParentOfType<mlir::ModuleOp>();
  const bool resets = module->hasAttr(gate::deviceAttribute) && readDevice(module).resetsQubits;
  synthesis::Request request =
      synthesis::requestFor(readCircuit(function).circuit, scalars, resets);
  if (const auto line = function->getAttrOfType<mlir::DenseI32ArrayAttr>(pauli::lineAttribute)) {
    request.line.assign(line.asArrayRef().begin(), line.asArrayRef().end());
    for (uint32_t ancilla = request.qubits - request.ancillas; ancilla < request.qubits; ++ancilla)
      request.line.push_back(ancilla);
    if (const std::set<uint32_t> distinct(request.line.begin(), request.line.end());
        request.line.size() != request.qubits || distinct.size() != request.qubits ||
        (!distinct.empty() && *distinct.rbegin() >= request.qubits))
      throw Error("'pauli.line' must list each qubit once");
  }
  return request;
}

synthesis::GateCircuit readGates(FuncOp function) {
  synthesis::GateCircuit circuit{.parameters = parametersOf(function)};
  llvm::DenseMap<mlir::Value, uint32_t> ids;
  std::set<uint32_t> taken;
  std::map<uint32_t, uint32_t> measured;
  const auto idOf = [&](mlir::Value qubit) {
    if (!ids.contains(qubit))
      throw Error("each qubit must come from gate.qubit");
    return ids[qubit];
  };
  for (mlir::Operation &op : function.front()) {
    Polling::poll();
    if (auto qubit = llvm::dyn_cast<gate::QubitOp>(op)) {
      if (!taken.insert(ids[qubit] = qubit.getId()).second)
        throw Error("qubit " + std::to_string(qubit.getId()) + " is taken twice");
    } else if (auto measure = llvm::dyn_cast<gate::MeasureOp>(op)) {
      if (!measured.emplace(measure.getBit(), idOf(measure.getQubit())).second)
        throw Error("bit " + std::to_string(measure.getBit()) + " is measured twice");
    } else if (auto unitary = llvm::dyn_cast<gate::GateOp>(op)) {
      const std::string_view name = op.getName().stripDialect();
      auto tilted = llvm::dyn_cast<gate::ROp>(op);
      circuit.gates.push_back(
          {static_cast<synthesis::GateKind>(llvm::find(synthesis::gateNames, name) -
                                            synthesis::gateNames.begin()),
           idOf(op.getOperand(0)), op.getNumOperands() > 1 ? idOf(op.getOperand(1)) : 0,
           checked(unitary.getRotation(), circuit.parameters.size()),
           tilted ? tilted.getAxis().convertToDouble() : 0});
      for (const auto [input, output] : llvm::zip(op.getOperands(), op.getResults())) {
        const uint32_t id = idOf(input);
        ids[output] = id;
      }
    }
  }
  for (const auto [bit, qubit] : measured) {
    if (bit != circuit.measured.size())
      throw Error("bit " + std::to_string(circuit.measured.size()) + " is never measured");
    circuit.measured.push_back(qubit);
  }
  return circuit;
}

void writeGates(FuncOp function, const synthesis::GateCircuit &circuit) {
  function.eraseBody();
  auto builder = mlir::OpBuilder::atBlockEnd(function.addEntryBlock());
  mlir::MLIRContext *context = function.getContext();
  const mlir::Location here = function.getLoc();
  const mlir::Type type = gate::QubitType::get(context);
  function->removeAttr(gate::verifiedAttribute);
  if (!circuit.parameters.empty())
    function->setAttr(
        gate::parametersAttribute,
        builder.getStrArrayAttr(llvm::to_vector_of<llvm::StringRef>(circuit.parameters)));
  llvm::SmallVector<mlir::OperationName> names;
  for (const std::string_view name : synthesis::gateNames)
    names.emplace_back("gate." + std::string(name), context);
  std::map<uint32_t, mlir::Value> values;
  const auto valueOf = [&](uint32_t id) -> mlir::Value & {
    mlir::Value &value = values[id];
    return value ? value : value = builder.create<gate::QubitOp>(here, type, id);
  };
  for (const synthesis::Gate &each : circuit.gates) {
    Polling::poll();
    const auto qubits =
        each.isPair() ? llvm::SmallVector{each.a, each.b} : llvm::SmallVector{each.a};
    mlir::OperationState state(here, names[static_cast<size_t>(each.kind)]);
    for (const uint32_t id : qubits) {
      state.addOperands(valueOf(id));
      state.addTypes(type);
    }
    if (each.hasAngle())
      state.addAttribute("angle", gate::AngleAttr::pack(context, each.angle));
    if (each.kind == synthesis::GateKind::R)
      state.addAttribute("axis", builder.getF64FloatAttr(each.axis));
    for (const auto [id, result] : llvm::zip(qubits, builder.create(state)->getResults()))
      values[id] = result;
  }
  for (const auto [bit, id] : llvm::enumerate(circuit.measured))
    builder.create<gate::MeasureOp>(here, valueOf(id), bit);
  builder.create<mlir::func::ReturnOp>(here);
}

FuncOp deriveFunction(FuncOp source, llvm::StringRef suffix,
                      const synthesis::GateCircuit &circuit) {
  auto derived = FuncOp::create(source.getLoc(), (source.getName() + suffix).str(),
                                mlir::FunctionType::get(source.getContext(), {}, {}));
  mlir::SymbolTable(source->getParentOp()).insert(derived, std::next(source->getIterator()));
  derived->setAttr(gate::sourceAttribute, mlir::SymbolRefAttr::get(source));
  writeGates(derived, circuit);
  return derived;
}

llvm::SmallVector<FuncOp> latestGateFunctions(mlir::ModuleOp module) {
  llvm::DenseSet<mlir::Attribute> sources;
  for (const FuncOp function : module.getOps<FuncOp>())
    if (const mlir::Attribute source = function->getAttr(gate::sourceAttribute))
      sources.insert(source);
  return llvm::to_vector(llvm::make_filter_range(module.getOps<FuncOp>(), [&](FuncOp function) {
    return isGateFunction(function) && !sources.contains(mlir::SymbolRefAttr::get(function));
  }));
}

mlir::LogicalResult guarded(mlir::Operation *op, llvm::function_ref<void()> work) {
  try {
    work();
    return mlir::success();
  } catch (const Error &error) {
    mlir::InFlightDiagnostic diagnostic = mlir::emitError(op->getLoc(), error.what());
    if (!error.diagnostic.help.empty())
      diagnostic.attachNote() << error.diagnostic.help;
  } catch (const std::bad_alloc &) {
    mlir::emitError(op->getLoc(), "the system has no memory left for this circuit");
  }
  return mlir::failure();
}

mlir::LogicalResult rewriteGates(mlir::ModuleOp module,
                                 llvm::function_ref<void(synthesis::Gates &)> rewrite) {
  return guarded(module, [&] {
    for (const FuncOp function : latestGateFunctions(module)) {
      synthesis::GateCircuit circuit = readGates(function);
      rewrite(circuit.gates);
      writeGates(function, circuit);
    }
  });
}

} // namespace qopt
