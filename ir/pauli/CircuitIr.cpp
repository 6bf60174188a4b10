#include "ir/pauli/CircuitIr.h"

#include "core/Polling.h"
#include "core/gauge/GaugePotential.h"
#include "ir/Refusal.h"
#include "ir/pauli/PauliDialect.h"

#include "mlir/Dialect/Arith/IR/Arith.h"
#include "mlir/Dialect/Func/IR/FuncOps.h"
#include "mlir/IR/ImplicitLocOpBuilder.h"

#include <algorithm>
#include <set>

namespace qopt {
namespace {

using mlir::Value;

class CircuitEmitter {
public:
  CircuitEmitter(const Circuit &circuit, mlir::func::FuncOp function)
      : circuit(circuit), builder(function.getLoc(), function.getContext()),
        type(pauli::RegisterType::get(function.getContext(), circuit.qubits)) {
    function.eraseBody();
    function.setType(builder.getFunctionType(argumentTypes(), type));
    builder.setInsertionPointToEnd(function.addEntryBlock());
    pauli::setIndices(function, pauli::lineAttribute, circuit.line);
    pauli::setIndices(function, pauli::layoutAttribute, circuit.layout);
    if (circuit.unmeasured > 0)
      function->setAttr(pauli::unmeasuredAttribute, builder.getI64IntegerAttr(circuit.unmeasured));
  }

  void emit(const Origins &origins) {
    Value state = start();
    for (size_t step = 0; step < circuit.steps.size(); ++step) {
      Polling::pollAt(step);
      if (const Origin origin = origins ? origins(step) : Origin(); origin.line > 0)
        builder.setLoc(mlir::FileLineColLoc::get(builder.getContext(), origin.file, origin.line,
                                                 origin.column));
      state =
          std::visit([&](const auto &known) { return apply(state, known); }, circuit.steps[step]);
    }
    builder.create<mlir::func::ReturnOp>(state);
  }

private:
  mlir::RankedTensorType reals(size_t count) {
    return mlir::RankedTensorType::get({static_cast<int64_t>(count)}, builder.getF64Type());
  }

  std::vector<mlir::Type> argumentTypes() {
    std::vector<mlir::Type> arrays;
    const auto noteArray = [&](const ArrayOperand &array, size_t length) {
      if (!array.argument)
        return;
      arrays.resize(std::max<size_t>(arrays.size(), *array.argument + 1), reals(0));
      arrays[*array.argument] = reals(length);
    };
    const auto noteScalar = [&](const ScalarOperand &scalar) {
      if (scalar.argument)
        scalarCount = std::max(scalarCount, *scalar.argument + 1);
    };
    noteArray(circuit.start.bits, circuit.qubits);
    for (const CircuitStep &step : circuit.steps) {
      if (const auto *evolve = std::get_if<EvolveStep>(&step)) {
        noteArray(evolve->coefficients, evolve->strings->size());
        noteScalar(evolve->time);
        noteScalar(evolve->prune.value_or(ScalarOperand()));
      } else if (const auto *drive = std::get_if<CounterdiabaticStep>(&step)) {
        noteArray(drive->fromWeights, drive->from->size());
        noteArray(drive->toWeights, drive->to->size());
        noteScalar(drive->time.value_or(ScalarOperand()));
        noteScalar(drive->prune.value_or(ScalarOperand()));
      } else {
        noteScalar(std::get<GateStep>(step).angle);
      }
    }
    arrays.insert(arrays.begin(), scalarCount, builder.getF64Type());
    return arrays;
  }

  Value valueOf(const ScalarOperand &scalar) {
    if (scalar.argument)
      return builder.getBlock()->getArgument(*scalar.argument);
    return builder.create<mlir::arith::ConstantOp>(builder.getF64FloatAttr(scalar.constant));
  }

  Value valueOf(const ArrayOperand &array) {
    if (array.argument)
      return builder.getBlock()->getArgument(scalarCount + *array.argument);
    return builder.create<mlir::arith::ConstantOp>(mlir::DenseElementsAttr::get(
        reals(array.constant->size()), llvm::ArrayRef(*array.constant)));
  }

  Value start() {
    if (circuit.start.kind == StartKind::Plus)
      return builder.create<pauli::PlusOp>(type);
    if (circuit.start.kind == StartKind::Bits)
      return builder.create<pauli::BitsOp>(type, valueOf(circuit.start.bits));
    return builder.create<pauli::DickeOp>(type, circuit.start.weight);
  }

  pauli::StringsAttr attributeOf(const PauliList &list) {
    pauli::StringsAttr &strings = packed[&list];
    if (!strings)
      strings = pauli::StringsAttr::pack(builder.getContext(), list.strings());
    return strings;
  }

  Value apply(Value state, const CounterdiabaticStep &step) {
    return builder.create<pauli::CounterdiabaticOp>(
        type, state, attributeOf(*step.from), valueOf(step.fromWeights), attributeOf(*step.to),
        valueOf(step.toWeights), step.order, step.steps, step.time ? valueOf(*step.time) : Value(),
        step.prune ? valueOf(*step.prune) : Value());
  }

  Value apply(Value state, const EvolveStep &step) {
    const auto ifAny = [&](uint32_t count) {
      return count > 0 ? builder.getI32IntegerAttr(static_cast<int32_t>(count)) : nullptr;
    };
    auto op = builder.create<pauli::EvolveOp>(
        type, state, attributeOf(*step.strings), valueOf(step.coefficients), valueOf(step.time),
        step.prune ? valueOf(*step.prune) : Value(), ifAny(step.steps), ifAny(step.checks),
        step.guards ? attributeOf(*step.guards) : nullptr);
    pauli::setIndices(op, pauli::sequenceAttribute, step.sequence);
    return op;
  }

  Value apply(Value state, const GateStep &step) {
    return builder.create<pauli::GateOp>(
        type, state, pauli::GateAttr::get(builder.getContext(), step.gate),
        builder.getDenseI32ArrayAttr(std::vector<int32_t>(step.qubits.begin(), step.qubits.end())),
        infoOf(step.gate).hasAngle ? valueOf(step.angle) : Value());
  }

  const Circuit &circuit;
  mlir::ImplicitLocOpBuilder builder;
  pauli::RegisterType type;
  uint32_t scalarCount = 0;
  llvm::DenseMap<const PauliList *, pauli::StringsAttr> packed;
};

class CircuitReader {
public:
  CompiledCircuit read(mlir::func::FuncOp function) {
    requireStraightLine(function);
    for (const mlir::BlockArgument argument : function.getArguments()) {
      if (llvm::isa<pauli::RegisterType>(argument.getType()))
        throw Refusal(function,
                      "a circuit must start one register, and not take it as an argument");
      positions[argument] = (argument.getType().isF64() ? scalarCount : arrayCount)++;
    }
    for (size_t index = 0; mlir::Operation & op : function.front()) {
      Polling::pollAt(index++);
      if (llvm::isa<pauli::GaugeOp, pauli::PartOp>(op))
        derive(op);
      else if (llvm::isa<pauli::PlusOp, pauli::BitsOp, pauli::DickeOp>(op))
        readStart(op);
      else if (llvm::isa_and_present<pauli::PauliDialect>(op.getDialect()))
        readStep(op);
      else if (!llvm::isa<mlir::arith::ConstantOp, mlir::func::ReturnOp>(op))
        refuseOp(&op);
    }
    if (!state)
      throw Refusal(function, "a circuit must start one register");
    readAttributes(function);
    return {std::move(circuit), std::move(derivedArrays)};
  }

private:
  [[noreturn]] static void failComputed() {
    throw Error("a pass left a circuit with an operand that is neither an argument nor a constant");
  }

  void readStart(mlir::Operation &op) {
    if (std::exchange(state, op.getResult(0)))
      throw Refusal(&op, "a circuit must start one register, but this is a second");
    circuit.qubits = llvm::cast<pauli::RegisterType>(state.getType()).getQubits();
    if (circuit.qubits > qubitLimit)
      throw Refusal(&op, "a circuit may have at most " + countOf(qubitLimit, "qubit"));
    if (auto bits = llvm::dyn_cast<pauli::BitsOp>(op))
      circuit.start = {StartKind::Bits, array(bits.getBits())};
    else if (auto dicke = llvm::dyn_cast<pauli::DickeOp>(op))
      circuit.start = {StartKind::Dicke, {}, dicke.getOnes()};
    else
      circuit.start = {StartKind::Plus};
    if (const auto &bits = circuit.start.bits.constant;
        bits && llvm::any_of(*bits, [](double bit) { return bit != 0 && bit != 1; }))
      throw Refusal(&op, "each bit must be 0 or 1");
  }

  void readStep(mlir::Operation &op) {
    if (op.getOperand(0) != std::exchange(state, op.getResult(0)))
      throw Refusal(&op, "this does not act on the result of the step before it");
    if (auto evolve = llvm::dyn_cast<pauli::EvolveOp>(op))
      circuit.steps.emplace_back(stepOf(evolve));
    else if (auto gate = llvm::dyn_cast<pauli::GateOp>(op))
      circuit.steps.emplace_back(
          GateStep{gate.getGate().getValue(),
                   {gate.getQubits().begin(), gate.getQubits().end()},
                   gate.getAngle() ? scalar(gate.getAngle()) : ScalarOperand()});
    else
      throw Refusal(&op, "the counterdiabatic terms have not been derived",
                    "run generate-cd first");
  }

  void readAttributes(mlir::func::FuncOp function) {
    circuit.line = pauli::indicesIn(function->getAttr(pauli::lineAttribute));
    const std::set<uint32_t> distinct(circuit.line.begin(), circuit.line.end());
    if (!distinct.empty() &&
        (circuit.line.size() != circuit.qubits || distinct.size() != circuit.qubits ||
         *distinct.rbegin() >= circuit.qubits))
      throw Refusal(function, "'pauli.line' must list each qubit once");
    circuit.layout = pauli::indicesIn(function->getAttr(pauli::layoutAttribute));
    if (!circuit.layout.empty() && circuit.layout.size() != circuit.qubits)
      throw Refusal(function, "the layout lists " + countOf(circuit.layout.size(), "qubit") +
                                  ", but the circuit has " + std::to_string(circuit.qubits));
    if (const auto count = function->getAttrOfType<mlir::IntegerAttr>(pauli::unmeasuredAttribute)) {
      if (count.getValue().uge(circuit.qubits))
        throw Refusal(function, "'pauli.unmeasured' must leave a qubit to measure");
      circuit.unmeasured = count.getValue().getZExtValue();
    }
  }

  void derive(mlir::Operation &op) {
    positions[op.getResult(0)] = arrayCount++;
    if (auto part = llvm::dyn_cast<pauli::PartOp>(op)) {
      derivedArrays.emplace_back(
          [whole = array(part.getWhole()), indices = part.getIndices().vec(),
           factor = part.getFactor().convertToDouble()](const CircuitArguments &arguments) {
            std::vector<double> values(indices.size());
            for (size_t place = 0; place < values.size(); ++place)
              values[place] = factor * (*whole.in(arguments))[indices[place]];
            return values;
          });
      return;
    }
    auto gauge = llvm::cast<pauli::GaugeOp>(op);
    std::shared_ptr<GaugePotential> &potential =
        potentials[{gauge.getFrom(), gauge.getTo(), gauge.getOrder()}];
    if (!potential)
      potential =
          GaugePotential::of(gauge.getFrom().unpack(), gauge.getTo().unpack(), gauge.getOrder());
    if (std::ssize(*potential->strings) != gauge.getType().getNumElements())
      throw Error("this gauge potential has " + countOf(potential->strings->size(), "string"));
    derivedArrays.emplace_back(
        [potential, from = array(gauge.getFromWeights()), to = array(gauge.getToWeights()),
         progress = gauge.getProgress().convertToDouble()](const CircuitArguments &arguments) {
          return potential->at(*from.in(arguments), *to.in(arguments), progress).coefficients;
        });
  }

  ScalarOperand scalar(Value value) const {
    if (positions.contains(value))
      return {positions.at(value)};
    if (const auto constant = pauli::constantReal(value))
      return {std::nullopt, checkedAngle(*constant)};
    failComputed();
  }

  ArrayOperand array(Value value) const {
    if (positions.contains(value))
      return {positions.at(value)};
    if (auto constant = pauli::constantReals(value)) {
      std::ranges::for_each(*constant, checkedAngle);
      return {std::nullopt, std::make_shared<std::vector<double>>(std::move(*constant))};
    }
    failComputed();
  }

  std::shared_ptr<const PauliList> listOf(pauli::StringsAttr attribute) {
    std::shared_ptr<const PauliList> &strings = unpacked[attribute];
    if (!strings && attribute)
      strings = std::make_shared<PauliList>(attribute.unpack());
    return strings;
  }

  EvolveStep stepOf(pauli::EvolveOp op) {
    const std::shared_ptr<const PauliList> strings = listOf(op.getStrings());
    const uint32_t steps = op.getSteps().value_or(0);
    const EvolutionKind kind = classifyEvolution(*strings, steps);
    return {strings,
            array(op.getCoefficients()),
            scalar(op.getTime()),
            kind,
            steps,
            op.getPrune() ? std::optional(scalar(op.getPrune())) : std::nullopt,
            op.getChecks().value_or(0),
            listOf(op.getGuardsAttr()),
            kind == EvolutionKind::Trotter ? op.getSequence() : std::vector<uint32_t>()};
  }

  Circuit circuit;
  Value state;
  decltype(CompiledCircuit::derivedArrays) derivedArrays;
  uint32_t scalarCount = 0;
  uint32_t arrayCount = 0;
  llvm::DenseMap<Value, uint32_t> positions; ///< Among the scalars or among the arrays.
  llvm::DenseMap<std::tuple<mlir::Attribute, mlir::Attribute, uint32_t>,
                 std::shared_ptr<GaugePotential>>
      potentials;
  llvm::DenseMap<mlir::Attribute, std::shared_ptr<const PauliList>> unpacked;
};

} // namespace

mlir::OwningOpRef<mlir::ModuleOp> emitCircuit(const Circuit &circuit, mlir::MLIRContext &context,
                                              const Origins &origins) {
  context.loadDialect<pauli::PauliDialect, mlir::arith::ArithDialect, mlir::func::FuncDialect>();
  mlir::OwningOpRef<mlir::ModuleOp> module =
      mlir::ModuleOp::create(mlir::UnknownLoc::get(&context));
  auto function = mlir::func::FuncOp::create(module->getLoc(), "circuit",
                                             mlir::FunctionType::get(&context, {}, {}));
  module->push_back(function);
  writeCircuit(function, circuit, origins);
  return module;
}

void writeCircuit(mlir::func::FuncOp function, const Circuit &circuit, const Origins &origins) {
  CircuitEmitter(circuit, function).emit(origins);
}

CompiledCircuit readCircuit(mlir::func::FuncOp function) { return CircuitReader().read(function); }

} // namespace qopt
