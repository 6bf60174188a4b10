#include "ir/pauli/PauliDialect.h"

#include "core/Circuit.h"

#include "mlir/Dialect/Arith/IR/Arith.h"
#include "mlir/IR/Builders.h"
#include "mlir/IR/DialectImplementation.h"
#include "mlir/IR/Matchers.h"
#include "llvm/ADT/TypeSwitch.h"

#include <map>
#include <set>

#include "ir/pauli/Dialect.cpp.inc"
#define GET_TYPEDEF_CLASSES
#include "ir/pauli/Types.cpp.inc"
#define GET_ATTRDEF_CLASSES
#include "ir/pauli/Attributes.cpp.inc"
#define GET_OP_CLASSES
#include "ir/pauli/Ops.cpp.inc"

using namespace mlir;

namespace qopt::pauli {

void PauliDialect::initialize() {
  addTypes<RegisterType>();
  addAttributes<StringsAttr, GateAttr>();
  addOperations<
#define GET_OP_LIST
#include "ir/pauli/Ops.cpp.inc"
      >();
}

std::vector<uint32_t> indicesIn(Attribute attribute) {
  const auto array = dyn_cast_if_present<DenseI32ArrayAttr>(attribute);
  if (attribute && !array)
    throw Error("a list of qubits must be written as array<i32: ...>");
  return array ? std::vector<uint32_t>(array.asArrayRef().begin(), array.asArrayRef().end())
               : std::vector<uint32_t>();
}

void setIndices(Operation *op, StringRef name, std::span<const uint32_t> indices) {
  if (indices.empty())
    op->removeAttr(name);
  else
    op->setAttr(name, DenseI32ArrayAttr::get(op->getContext(),
                                             std::vector<int32_t>(indices.begin(), indices.end())));
}

std::optional<double> constantReal(Value value) {
  FloatAttr constant;
  if (!matchPattern(value, m_Constant(&constant)))
    return std::nullopt;
  return constant.getValueAsDouble();
}

std::optional<std::vector<double>> constantReals(Value value) {
  DenseFPElementsAttr constant;
  if (!matchPattern(value, m_Constant(&constant)))
    return std::nullopt;
  return std::vector<double>(constant.value_begin<double>(), constant.value_end<double>());
}

StringsAttr StringsAttr::pack(MLIRContext *context, std::span<const PauliString> strings) {
  std::vector<uint32_t> packed;
  for (const PauliString &string : strings) {
    packed.push_back(string.size());
    packed.insert(packed.end(), string.begin(), string.end());
  }
  return get(context, packed);
}

PauliList StringsAttr::unpack() const {
  std::vector<PauliString> strings;
  for (ArrayRef<uint32_t> rest = getPacked(); !rest.empty(); rest = rest.drop_front(1 + rest[0]))
    strings.emplace_back(rest.begin() + 1, rest.begin() + 1 + rest[0]);
  return PauliList(std::move(strings));
}

Attribute StringsAttr::parse(AsmParser &parser, Type /*type*/) {
  std::vector<PauliString> strings;
  const auto parseOne = [&]() -> ParseResult {
    const SMLoc start = parser.getCurrentLocation();
    std::string text;
    if (parser.parseString(&text))
      return failure();
    auto string = parsePauliString(text);
    if (!string)
      return parser.emitError(start, "expected X, Y or Z on distinct qubits, such as \"Z0 X3\"");
    strings.push_back(std::move(*string));
    return success();
  };
  if (parser.parseCommaSeparatedList(AsmParser::Delimiter::Square, parseOne))
    return {};
  return pack(parser.getContext(), strings);
}

void StringsAttr::print(AsmPrinter &printer) const {
  const PauliList list = unpack();
  printer << '[';
  llvm::interleaveComma(list.strings(), printer,
                        [&](const PauliString &string) { printer.printString(toString(string)); });
  printer << ']';
}

Attribute GateAttr::parse(AsmParser &parser, Type /*type*/) {
  const SMLoc start = parser.getCurrentLocation();
  StringRef name;
  if (parser.parseKeyword(&name))
    return {};
  if (const GateInfo *info = findGate(name); info && info->isUnitary() && info->gate != GateKind::R)
    return get(parser.getContext(), info->gate);
  parser.emitError(start, "there is no gate ") << quote(name);
  return {};
}

void GateAttr::print(AsmPrinter &printer) const { printer << infoOf(getValue()).name; }

LogicalResult BitsOp::verify() {
  const int64_t count = getBits().getType().getNumElements();
  if (count != getType().getQubits())
    return emitOpError("has ") << count << " bits for " << getType().getQubits() << " qubits";
  return success();
}

LogicalResult DickeOp::verify() {
  if (getOnes() > getType().getQubits())
    return emitOpError("has ") << getOnes() << " ones for " << getType().getQubits() << " qubits";
  return success();
}

static LogicalResult verifyTerms(Operation *op, const PauliList &strings, Value coefficients,
                                 unsigned qubits = qubitLimit) {
  const size_t count = cast<ShapedType>(coefficients.getType()).getNumElements();
  if (count != strings.size())
    return op->emitOpError("has ")
           << strings.size() << " strings, but " << count << " coefficients";
  if (strings.width() > qubits)
    return op->emitOpError("acts on qubit ")
           << strings.width() - 1 << " of a register of " << qubits;
  return success();
}

LogicalResult CounterdiabaticOp::verify() {
  if (getSteps() > CounterdiabaticStep::mostSteps)
    return emitOpError("has more than ") << CounterdiabaticStep::mostSteps << " steps";
  const unsigned qubits = getType().getQubits();
  return success(succeeded(verifyTerms(*this, getFrom().unpack(), getFromWeights(), qubits)) &&
                 succeeded(verifyTerms(*this, getTo().unpack(), getToWeights(), qubits)));
}

LogicalResult GaugeOp::verify() {
  return success(succeeded(verifyTerms(*this, getFrom().unpack(), getFromWeights())) &&
                 succeeded(verifyTerms(*this, getTo().unpack(), getToWeights())));
}

LogicalResult PartOp::verify() {
  if (std::ssize(getIndices()) != getType().getNumElements())
    return emitOpError("must have one index per result");
  for (const int32_t index : getIndices())
    if (index < 0 || index >= getWhole().getType().getNumElements())
      return emitOpError("has the index ") << index << ", which is out of range";
  return success();
}

LogicalResult EvolveOp::verify() {
  const PauliList strings = getStrings().unpack();
  if (failed(verifyTerms(*this, strings, getCoefficients(), getType().getQubits())))
    return failure();
  try {
    classifyEvolution(strings, getSteps().value_or(0));
  } catch (const Error &error) {
    return emitOpError("needs 'steps': ") << error.what();
  }
  const PauliList guards = getGuards() ? getGuardsAttr().unpack() : PauliList({});
  if (guards.width() > getType().getQubits())
    return emitOpError("has a guard outside its register");
  const Attribute sequence = (*this)->getAttr(sequenceAttribute);
  if (!sequence)
    return success();
  std::map<uint32_t, size_t> uses;
  if (isa<DenseI32ArrayAttr>(sequence))
    for (const uint32_t term : getSequence())
      ++uses[term];
  if (uses.empty() || uses.size() != strings.size() || uses.rbegin()->first >= strings.size() ||
      llvm::any_of(uses, [&](const auto &use) { return use.second != uses.begin()->second; }))
    return emitOpError("must have each term equally often in its 'pauli.sequence'");
  return success();
}

std::vector<uint32_t> EvolveOp::getSequence() {
  return indicesIn((*this)->getAttr(sequenceAttribute));
}

OpFoldResult EvolveOp::fold(FoldAdaptor adaptor) {
  const auto time = dyn_cast_if_present<FloatAttr>(adaptor.getTime());
  const bool isIdle = (time && time.getValue().isZero()) || getStrings().getPacked().empty();
  return isIdle && !getChecks() && !getGuards() ? OpFoldResult(getInput()) : OpFoldResult();
}

/// The old sequence in the new terms' positions. Empty unless each new term was there once.
static std::vector<uint32_t> sequenceFor(EvolveOp op, std::span<const PauliString> strings) {
  const std::vector<uint32_t> old = op.getSequence();
  if (old.empty())
    return {};
  const PauliList oldStrings = op.getStrings().unpack();
  std::map<PauliString, uint32_t> positions;
  for (uint32_t term = 0; term < strings.size(); ++term)
    positions[strings[term]] = term;
  std::vector<uint32_t> sequence;
  for (const uint32_t term : old)
    if (const auto found = positions.find(oldStrings[term]); found != positions.end())
      sequence.push_back(found->second);
  const bool isWhole = std::set(sequence.begin(), sequence.end()).size() == strings.size() &&
                       sequence.size() * oldStrings.size() == old.size() * strings.size();
  return isWhole ? sequence : std::vector<uint32_t>();
}

void EvolveOp::setTerms(std::span<const PauliString> strings, ArrayRef<double> coefficients) {
  OpBuilder builder(*this);
  const auto type =
      RankedTensorType::get({static_cast<int64_t>(coefficients.size())}, builder.getF64Type());
  Operation *replaced = getCoefficients().getDefiningOp();
  setIndices(*this, sequenceAttribute, sequenceFor(*this, strings));
  setStringsAttr(StringsAttr::pack(getContext(), strings));
  getCoefficientsMutable().assign(
      builder.create<arith::ConstantOp>(getLoc(), DenseElementsAttr::get(type, coefficients)));
  if (replaced && replaced->use_empty())
    replaced->erase();
}

OpFoldResult GateOp::fold(FoldAdaptor adaptor) {
  const auto angle = dyn_cast_if_present<FloatAttr>(adaptor.getAngle());
  return angle && Angle(angle.getValueAsDouble()).isTrivial() ? OpFoldResult(getInput())
                                                              : OpFoldResult();
}

/// Removes a fixed gate that follows its inverse.
LogicalResult GateOp::canonicalize(GateOp op, PatternRewriter &rewriter) {
  auto earlier = op.getInput().getDefiningOp<GateOp>();
  if (!earlier || op.getAngle() || earlier->getBlock() != op->getBlock() ||
      earlier.getQubits() != op.getQubits() ||
      infoOf(earlier.getGate().getValue()).inverse != op.getGate().getValue())
    return failure();
  rewriter.replaceOp(op, earlier.getInput());
  rewriter.eraseOp(earlier);
  return success();
}

LogicalResult GateOp::verify() {
  const GateInfo &info = infoOf(getGate().getValue());
  const ArrayRef<int32_t> qubits = getQubits();
  if (qubits.size() != info.qubits)
    return emitOpError("expected ")
           << countOf(info.qubits, "qubit") << ", but has " << qubits.size();
  if (info.hasAngle != static_cast<bool>(getAngle()))
    return emitOpError(info.hasAngle ? "needs an angle" : "takes no angle");
  for (const int32_t qubit : qubits) {
    if (static_cast<uint32_t>(qubit) >= getType().getQubits())
      return emitOpError("acts on qubit ")
             << qubit << " of a register of " << getType().getQubits();
    if (llvm::count(qubits, qubit) > 1)
      return emitOpError("names qubit ") << qubit << " twice";
  }
  return success();
}

} // namespace qopt::pauli
