#include "codegen/LowerQopt.h"

#include "codegen/ExtractLiterals.h"
#include "core/Source.h"
#include "ir/qopt/QoptDialect.h"
#include "runtime/primitives/Primitive.h"
#include "runtime/values/Sequence.h"

#include "mlir/Dialect/Arith/IR/Arith.h"
#include "mlir/Dialect/Func/IR/FuncOps.h"
#include "mlir/Dialect/LLVMIR/LLVMDialect.h"
#include "mlir/IR/ImplicitLocOpBuilder.h"
#include "mlir/IR/RegionGraphTraits.h"
#include "llvm/ADT/SCCIterator.h"
#include "llvm/ADT/TypeSwitch.h"

namespace qopt {
namespace {

namespace arith = mlir::arith;
namespace func = mlir::func;
namespace LLVM = mlir::LLVM;
using mlir::Operation;
using mlir::Value;

char kindOf(mlir::Type type) {
  if (ir::isObject(type))
    return kind::object;
  return type.isF64() ? kind::real : type.isInteger(1) ? kind::boolean : kind::integer;
}

/// What lowering needs to know of an op's types, which are gone by then.
struct Typed {
  explicit Typed(Operation *op) : op(op) {
    const mlir::Type result = op->getNumResults() == 0 ? nullptr : op->getResult(0).getType();
    signature = result ? kindOf(result) : kind::none;
    for (const mlir::Type type : op->getOperandTypes())
      signature += kindOf(type);
    if (const auto array = llvm::dyn_cast_if_present<ir::ArrayType>(result))
      shape = {'[', kindOf(array.getElement())};
    else if (const auto record = llvm::dyn_cast_if_present<ir::RecordType>(result))
      shape = "(" + signature.substr(1) + (record.getNames().empty() ? "" : " ") +
              record.getNames().str();
    else
      shape = "(i" + signature.substr(1);
  }

  Operation *op;
  bool isCold = false;
  std::string signature;
  std::string shape; ///< Of the sequence, if the op makes one.
};

/// The blocks of long functions that are in no loop. Compiling them costs more than running them.
llvm::DenseSet<mlir::Block *> coldBlocksOf(mlir::ModuleOp module) {
  // A shorter function is cheap enough to compile without setting any block apart.
  constexpr size_t fewestOps = 3000;
  llvm::DenseSet<mlir::Block *> cold;
  for (auto function : module.getOps<func::FuncOp>()) {
    size_t count = 0;
    function.walk([&](Operation * /*op*/) { ++count; });
    if (count >= fewestOps)
      for (auto part = llvm::scc_begin(&function.front()); !part.isAtEnd(); ++part)
        if (!part.hasCycle())
          cold.insert(part->front());
  }
  return cold;
}

class Lowering {
public:
  explicit Lowering(mlir::ModuleOp module)
      : module(module), builder(module.getLoc(), module.getContext()), word(builder.getI64Type()),
        pointer(LLVM::LLVMPointerType::get(module.getContext())) {
    if (const auto names = module->getAttrOfType<mlir::ArrayAttr>(ir::filesAttribute))
      for (const mlir::Attribute name : names)
        files.try_emplace(name, files.size());
  }

  mlir::LogicalResult run() {
    literals = extractLiterals(module, [](Operation *op) { return Typed(op).shape; });
    std::vector<Typed> ops;
    const llvm::DenseSet<mlir::Block *> cold = coldBlocksOf(module);
    module.walk([&](Operation *op) {
      if (llvm::isa_and_present<ir::QoptDialect>(op->getDialect()))
        ops.emplace_back(op).isCold = cold.contains(op->getBlock());
    });
    eraseObjectTypes();
    // Backwards, so that splitting a long block moves each op only once.
    for (const Typed &typed : llvm::reverse(ops)) {
      builder.setLoc(typed.op->getLoc());
      builder.setInsertionPoint(typed.op);
      const Value result = lower(typed);
      if (hasFailed)
        return mlir::failure();
      if (typed.op->getNumResults() > 0)
        typed.op->getResult(0).replaceAllUsesWith(result);
      typed.op->erase();
    }
    module->removeAttr(ir::filesAttribute);
    return mlir::success();
  }

private:
  void eraseObjectTypes() {
    const auto erased = [&](mlir::Type type) { return ir::isObject(type) ? word : type; };
    module.walk([&](mlir::Block *block) {
      for (Value argument : block->getArguments())
        argument.setType(erased(argument.getType()));
      for (Operation &op : *block)
        for (Value result : op.getResults())
          result.setType(erased(result.getType()));
    });
    for (auto function : module.getOps<func::FuncOp>())
      function.setType(
          builder.getFunctionType(llvm::map_to_vector(function.getArgumentTypes(), erased),
                                  llvm::map_to_vector(function.getResultTypes(), erased)));
  }

  /// Each is made once in a function.
  Value constant(uint64_t value) {
    mlir::Block &entry = builder.getInsertionBlock()->getParent()->front();
    Value &made = constants[{&entry, value}];
    if (!made)
      made = mlir::OpBuilder::atBlockBegin(&entry).create<LLVM::ConstantOp>(
          builder.getLoc(), word, static_cast<int64_t>(value));
    return made;
  }

  Value toWord(Value value) {
    if (value.getType().isF64())
      return builder.create<LLVM::BitcastOp>(word, value);
    return value.getType() == word ? value : builder.create<arith::ExtUIOp>(word, value);
  }

  Value fromWord(Value value, mlir::Type type) {
    if (type.isF64())
      return builder.create<LLVM::BitcastOp>(type, value);
    return type == word ? value : builder.create<arith::TruncIOp>(type, value);
  }

  Value address(Value base, Value byteOffset) {
    return builder.create<LLVM::GEPOp>(pointer, builder.getI8Type(),
                                       builder.create<LLVM::IntToPtrOp>(pointer, base), byteOffset);
  }
  Value load(Value base, int64_t byteOffset) {
    return builder.create<LLVM::LoadOp>(word, address(base, constant(byteOffset)));
  }
  Value itemAddress(Value sequence, Value index) {
    return address(load(sequence, Sequence::itemsOffset),
                   builder.create<LLVM::MulOp>(index, constant(sizeof(Word))));
  }

  Value characters(const std::string &text) {
    LLVM::GlobalOp &global = strings[text];
    if (!global) {
      auto top = mlir::OpBuilder::atBlockBegin(module.getBody());
      global = top.create<LLVM::GlobalOp>(
          builder.getLoc(), LLVM::LLVMArrayType::get(builder.getI8Type(), text.size() + 1), true,
          LLVM::Linkage::Private, "qopt_text_" + std::to_string(strings.size()),
          builder.getStringAttr(text + '\0'));
    }
    return builder.create<LLVM::PtrToIntOp>(word, builder.create<LLVM::AddressOfOp>(global));
  }

  Value callSymbol(const std::string &symbol, mlir::ValueRange words) {
    LLVM::LLVMFuncOp &declared = externals[symbol];
    if (!declared)
      declared = mlir::OpBuilder::atBlockBegin(module.getBody())
                     .create<LLVM::LLVMFuncOp>(
                         builder.getLoc(), symbol,
                         LLVM::LLVMFunctionType::get(word, llvm::to_vector(words.getTypes())));
    return builder.create<LLVM::CallOp>(declared, words).getResult();
  }

  Value callRuntime(llvm::StringRef name, mlir::ValueRange arguments) {
    Location site;
    if (const auto place = llvm::dyn_cast<mlir::FileLineColLoc>(builder.getLoc());
        place && files.contains(place.getFilename()))
      site = {files[place.getFilename()], place.getLine(), place.getColumn()};
    llvm::SmallVector<Value> words{constant(site.packed())};
    for (const Value argument : arguments)
      words.push_back(toWord(argument));
    return callSymbol((runtimePrefix + name).str(), words);
  }

  Value primitive(const Typed &typed, llvm::StringRef name) {
    const Primitive *known = findPrimitive(name);
    const auto agree = [](char declared, char used) {
      return declared == used || (declared == kind::any && used != kind::none);
    };
    if (!known || !std::ranges::equal(known->signature, typed.signature, agree)) {
      typed.op->emitOpError("needs a primitive '") << name << "' of signature " << typed.signature;
      hasFailed = true;
      return {};
    }
    const Value result = callRuntime(name, typed.op->getOperands());
    return typed.op->getNumResults() == 0 ? result
                                          : fromWord(result, typed.op->getResultTypes()[0]);
  }

  /// Runs `rare` if the condition holds. Its value, if it has one, then replaces `usual`.
  Value unless(Value condition, Value usual, llvm::function_ref<Value()> rare) {
    mlir::Block *before = builder.getInsertionBlock();
    mlir::Block *after = before->splitBlock(builder.getInsertionPoint());
    mlir::Block *detour = builder.createBlock(after);
    const Value result = rare();
    llvm::SmallVector<Value, 1> rareValues;
    llvm::SmallVector<Value, 1> usualValues;
    if (usual) {
      rareValues.push_back(fromWord(result, usual.getType()));
      usualValues.push_back(usual);
    }
    builder.create<LLVM::BrOp>(rareValues, after);
    builder.setInsertionPointToEnd(before);
    constexpr std::pair<uint32_t, uint32_t> odds{1, 2000};
    builder.create<LLVM::CondBrOp>(condition, detour, mlir::ValueRange(), after, usualValues, odds);
    builder.setInsertionPointToStart(after);
    return usual ? after->addArgument(usual.getType(), builder.getLoc()) : Value();
  }

  Value checked(ir::Arithmetic operation, Value left, Value right) {
    const auto which = static_cast<size_t>(operation);
    const auto slowPath = [&](llvm::StringRef name) {
      return callRuntime(name, {constant(which), left, right});
    };
    const auto create = [&](llvm::StringRef name, mlir::Type type) {
      return builder.create(mlir::OperationState(builder.getLoc(), name, {left, right}, type))
          ->getResult(0);
    };
    if (left.getType().isF64()) {
      constexpr std::array names{"arith.addf", "arith.subf", "arith.mulf", "arith.divf"};
      const Value result = create(names[which], left.getType());
      // Only an infinity or a NaN differs from itself by a NaN.
      const Value zero = builder.create<LLVM::FSubOp>(result, result);
      const Value isSpecial = builder.create<LLVM::FCmpOp>(LLVM::FCmpPredicate::uno, zero, zero);
      return unless(isSpecial, result, [&] { return slowPath("real_arithmetic"); });
    }
    constexpr std::array names{"llvm.intr.sadd.with.overflow", "llvm.intr.ssub.with.overflow",
                               "llvm.intr.smul.with.overflow"};
    const Value pair =
        create(names[which],
               LLVM::LLVMStructType::getLiteral(builder.getContext(), {word, builder.getI1Type()}));
    unless(builder.create<LLVM::ExtractValueOp>(pair, 1), {},
           [&] { return slowPath("fail_overflow"); });
    return builder.create<LLVM::ExtractValueOp>(pair, 0);
  }

  Value retain(Value object) {
    const Value count = address(object, constant(Object::referencesOffset));
    const Value more =
        builder.create<LLVM::AddOp>(builder.create<LLVM::LoadOp>(word, count), constant(1));
    builder.create<LLVM::StoreOp>(more, count);
    return object;
  }

  Value item(const Typed &typed, Value index) {
    const Value item =
        builder.create<LLVM::LoadOp>(word, itemAddress(typed.op->getOperand(0), index));
    return typed.signature[0] == kind::object ? retain(item)
                                              : fromWord(item, typed.op->getResultTypes()[0]);
  }

  Value pack(const std::string &shape, mlir::ValueRange items) {
    const Value sequence = callRuntime("allocate", {characters(shape), constant(items.size())});
    if (items.empty())
      return sequence;
    const Value storage = load(sequence, Sequence::itemsOffset);
    for (const auto &[index, item] : llvm::enumerate(items))
      builder.create<LLVM::StoreOp>(toWord(item), address(storage, constant(index * sizeof(Word))));
    return sequence;
  }

  Value closure(const Typed &typed, ir::ClosureOp op) {
    auto callee = symbols.lookupSymbolIn<func::FuncOp>(module, op.getCalleeAttr());
    const Value code =
        builder.create<func::ConstantOp>(callee.getFunctionType(), op.getCalleeAttr());
    auto cast = builder.create<mlir::UnrealizedConversionCastOp>(pointer, code);
    llvm::SmallVector<Value> items{builder.create<LLVM::PtrToIntOp>(word, cast.getResult(0))};
    llvm::append_range(items, op->getOperands());
    return pack(typed.shape, items);
  }

  Value apply(Operation *op) {
    llvm::SmallVector<Value> operands{
        builder.create<LLVM::LoadOp>(pointer, itemAddress(op->getOperand(0), constant(0)))};
    llvm::append_range(operands, op->getOperands());
    const mlir::Type result = op->getNumResults() == 0
                                  ? LLVM::LLVMVoidType::get(builder.getContext())
                                  : op->getResultTypes()[0];
    const auto type = LLVM::LLVMFunctionType::get(result, llvm::to_vector(op->getOperandTypes()));
    return builder.create<LLVM::CallOp>(type, operands).getResult();
  }

  /// One call in place of the inline code and its branches. Null for an op that has none.
  Value lowerCompactly(const Typed &typed) {
    const mlir::ValueRange operands = typed.op->getOperands();
    if (llvm::isa<ir::ElementOp>(typed.op))
      return primitive(typed, "element");
    if (llvm::isa<ir::PlainOp>(typed.op))
      return primitive(typed, "plain");
    auto op = llvm::dyn_cast<ir::CheckedOp>(typed.op);
    if (!op)
      return {};
    const mlir::Type type = operands[0].getType();
    return fromWord(
        callRuntime(type.isF64() ? "real_arithmetic" : "int_arithmetic",
                    {constant(static_cast<size_t>(op.getKind())), operands[0], operands[1]}),
        type);
  }

  Value lower(const Typed &typed) {
    if (const Value compact = typed.isCold ? lowerCompactly(typed) : Value())
      return compact;
    const mlir::ValueRange operands = typed.op->getOperands();
    return llvm::TypeSwitch<Operation *, Value>(typed.op)
        .Case([&](ir::CheckedOp op) { return checked(op.getKind(), operands[0], operands[1]); })
        .Case([&](ir::PlainOp) {
          return unless(
              builder.create<arith::CmpFOp>(arith::CmpFPredicate::UNO, operands[0], operands[0]),
              operands[0], [&] { return callRuntime("plain", operands); });
        })
        .Case([&](ir::TextOp op) {
          return callRuntime("text",
                             {characters(op.getValue().str()), constant(op.getValue().size())});
        })
        .Case([&](ir::PackOp op) {
          const auto stored = literals.find(op);
          return stored == literals.end() ? pack(typed.shape, operands)
                                          : callRuntime("literal", characters(stored->second));
        })
        .Case([&](ir::LengthOp) { return load(operands[0], Sequence::lengthOffset); })
        .Case([&](ir::ElementOp) {
          const Value length = load(operands[0], Sequence::lengthOffset);
          unless(builder.create<arith::CmpIOp>(arith::CmpIPredicate::uge, operands[1], length), {},
                 [&] { return callRuntime("fail_index", {operands[1], length}); });
          return item(typed, operands[1]);
        })
        .Case([&](ir::FieldOp op) { return item(typed, constant(op.getPosition())); })
        .Case([&](ir::ClosureOp op) { return closure(typed, op); })
        .Case([&](ir::ApplyOp op) { return apply(op); })
        .Case([&](ir::RetainOp) { return retain(operands[0]); })
        .Case([&](ir::ReleaseOp) { return callSymbol(releaseSymbol.str(), operands); })
        .Case([&](ir::PrimitiveOp op) { return primitive(typed, op.getCallee()); })
        .Default([&](Operation *op) { return primitive(typed, op->getName().stripDialect()); });
  }

  mlir::ModuleOp module;
  mlir::ImplicitLocOpBuilder builder;
  mlir::Type word;
  mlir::Type pointer;
  mlir::SymbolTableCollection symbols;
  llvm::DenseMap<mlir::Attribute, unsigned> files;
  llvm::DenseMap<Operation *, std::string> literals;
  std::map<std::string, LLVM::GlobalOp> strings;
  std::map<std::string, LLVM::LLVMFuncOp> externals;
  llvm::DenseMap<std::pair<mlir::Block *, uint64_t>, Value> constants;
  bool hasFailed = false;
};

struct LowerQopt : mlir::PassWrapper<LowerQopt, mlir::OperationPass<mlir::ModuleOp>> {
  MLIR_DEFINE_EXPLICIT_INTERNAL_INLINE_TYPE_ID(LowerQopt)

  llvm::StringRef getArgument() const override { return "lower-qopt"; }
  llvm::StringRef getDescription() const override {
    return "Replace the qopt dialect by loads, stores and calls of the runtime";
  }
  void getDependentDialects(mlir::DialectRegistry &registry) const override {
    registry.insert<arith::ArithDialect, func::FuncDialect, LLVM::LLVMDialect>();
  }
  void runOnOperation() override {
    if (mlir::failed(Lowering(getOperation()).run()))
      signalPassFailure();
  }
};

} // namespace

std::unique_ptr<mlir::Pass> createLowerQopt() { return std::make_unique<LowerQopt>(); }

} // namespace qopt
