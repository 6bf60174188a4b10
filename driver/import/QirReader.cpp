#include "driver/import/QirReader.h"

#include "llvm/AsmParser/Parser.h"
#include "llvm/IR/Constants.h"
#include "llvm/IR/Instructions.h"
#include "llvm/IR/Module.h"
#include "llvm/Support/SourceMgr.h"

#include <algorithm>
#include <set>

namespace qopt {
namespace {

class QirReader {
public:
  QirReader(const SourceFile &file, const WarningHandler &warn) : builder(file, warn) {}

  ParsedCircuit read(const llvm::Module &module) {
    const auto isEntry = [](const llvm::Function &each) {
      return !each.isDeclaration() && each.hasFnAttribute("entry_point");
    };
    if (llvm::count_if(module, isEntry) != 1)
      builder.fail("QIR needs one function with the attribute \"entry_point\"");
    const llvm::Function &entry = *llvm::find_if(module, isEntry);
    std::set<const llvm::BasicBlock *> seen;
    for (const llvm::BasicBlock *block = &entry.getEntryBlock(); block;) {
      if (!seen.insert(block).second)
        refuse("a loop");
      block = readBlock(*block);
    }
    if (recorded.empty())
      for (const auto &[result, qubit] : qubitOfResult)
        recorded.push_back(qubit);
    // Each measured qubit is in the builder once, so one that is recorded twice is refused.
    for (uint32_t bit = 0; bit < recorded.size(); ++bit)
      builder.measure(recorded[bit], bit);
    return builder.finish();
  }

private:
  [[noreturn]] void refuse(const std::string &what) const {
    builder.fail("qopt does not take " + what + " in QIR",
                 "it reads the base profile: gates on fixed qubits, and then measurements");
  }

  /// LLVM keeps no places, so this looks for the next mention of a word.
  void moveTo(const std::string &word) {
    if (const size_t found = builder.file.text.find(word, builder.offset + 1);
        found != std::string::npos)
      builder.offset = found;
  }

  const llvm::BasicBlock *readBlock(const llvm::BasicBlock &block) {
    for (const llvm::Instruction &instruction : block) {
      const auto *call = llvm::dyn_cast<llvm::CallInst>(&instruction);
      const auto *branch = llvm::dyn_cast<llvm::BranchInst>(&instruction);
      if (branch && branch->isUnconditional())
        return branch->getSuccessor(0);
      if (llvm::isa<llvm::ReturnInst>(instruction))
        break;
      if (!call || !call->getCalledFunction() || !call->getCalledFunction()->isDeclaration()) {
        moveTo(std::string(" ") + instruction.getOpcodeName() + " ");
        refuse("this " + quote(instruction.getOpcodeName()));
      }
      readCall(*call, call->getCalledFunction()->getName().str());
    }
    return nullptr;
  }

  uint32_t idIn(const llvm::CallInst &call, unsigned index) const {
    const llvm::Value *value = index < call.arg_size() ? call.getArgOperand(index) : nullptr;
    if (llvm::isa_and_present<llvm::ConstantPointerNull>(value))
      return 0;
    const auto *cast = llvm::dyn_cast_if_present<llvm::ConstantExpr>(value);
    const auto *id = cast && cast->getOpcode() == llvm::Instruction::IntToPtr
                         ? llvm::dyn_cast<llvm::ConstantInt>(cast->getOperand(0))
                         : nullptr;
    if (!id || id->getValue().uge(qubitLimit))
      refuse("a qubit or a result that is not a small constant");
    return id->getZExtValue();
  }

  uint32_t liveQubitIn(const llvm::CallInst &call, unsigned index) const {
    const uint32_t qubit = idIn(call, index);
    if (measured.contains(qubit))
      refuse("a step on a qubit that has been measured");
    return qubit;
  }

  void readCall(const llvm::CallInst &call, const std::string &name) {
    moveTo("@" + name + "(");
    if (name == "__quantum__rt__result_record_output") {
      if (!qubitOfResult.contains(idIn(call, 0)))
        builder.fail("this result has not been measured");
      recorded.push_back(qubitOfResult[idIn(call, 0)]);
    } else if (name == "__quantum__qis__mz__body" || name == "__quantum__qis__m__body" ||
               name == "__quantum__qis__mresetz__body") {
      if (!qubitOfResult.emplace(idIn(call, 1), liveQubitIn(call, 0)).second)
        builder.fail("this result already holds a measurement");
      measured.insert(idIn(call, 0));
    } else if (name != "__quantum__rt__initialize" &&
               name != "__quantum__rt__array_record_output" &&
               name != "__quantum__rt__tuple_record_output" &&
               name != "__quantum__qis__barrier__body") {
      readGate(call, name);
    }
  }

  void readGate(const llvm::CallInst &call, const std::string &name) {
    const auto info = std::ranges::find_if(allGates(), [&](const GateInfo &each) {
      return name == "__quantum__qis__" + std::string(each.name) + "__body" ||
             (!each.spellings.qir.empty() &&
              name == "__quantum__qis__" + std::string(each.spellings.qir));
    });
    if (info == allGates().end() || !info->isInLanguage ||
        call.arg_size() != info->hasAngle + info->qubits)
      refuse("the call of " + quote(name));
    synthesis::Gate gate{info->gate, liveQubitIn(call, info->hasAngle)};
    if (gate.isPair())
      gate.b = liveQubitIn(call, info->hasAngle + 1);
    if (info->hasAngle) {
      const auto *angle = llvm::dyn_cast<llvm::ConstantFP>(call.getArgOperand(0));
      if (!angle || !angle->getType()->isDoubleTy())
        refuse("an angle that is not a constant double");
      gate.angle = angle->getValue().convertToDouble();
    }
    builder.add(gate);
  }

  CircuitBuilder builder;
  std::map<uint32_t, uint32_t> qubitOfResult;
  std::set<uint32_t> measured;
  std::vector<uint32_t> recorded;
};

} // namespace

ParsedCircuit readQir(const SourceFile &file, const ParameterValues & /*values*/,
                      const WarningHandler &warn) {
  llvm::LLVMContext context;
  llvm::SMDiagnostic error;
  const std::unique_ptr<llvm::Module> module = llvm::parseAssemblyString(file.text, error, context);
  if (!module)
    throw Error(Diagnostic{.place = file.excerptAt(std::max(error.getLineNo(), 1),
                                                   std::max(error.getColumnNo(), 0) + 1),
                           .message = error.getMessage().str()});
  return QirReader(file, warn).read(*module);
}

} // namespace qopt
