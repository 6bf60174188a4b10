#include "codegen/SplitLongFunctions.h"

#include "codegen/LowerQopt.h"

#include "llvm/Analysis/LoopInfo.h"
#include "llvm/IR/Constants.h"
#include "llvm/IR/Dominators.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/IR/Instructions.h"
#include "llvm/IR/Module.h"
#include "llvm/Transforms/Utils/Cloning.h"
#include "llvm/Transforms/Utils/CodeExtractor.h"

namespace qopt {
namespace {

/// In instructions. Up to here, optimising takes about linear time.
constexpr size_t longestOptimised = 8000;

struct HotLoop {
  std::vector<llvm::BasicBlock *> blocks;
  size_t size = 0;
};

/// Written loops poll. The others do arithmetic on arrays, and spend their time in the runtime.
bool polls(const llvm::Instruction &instruction) {
  const auto *call = llvm::dyn_cast<llvm::CallInst>(&instruction);
  llvm::StringRef name = call ? call->getCalledOperand()->getName() : "";
  return name.consume_front(runtimePrefix) && name == "poll";
}

/// The outermost written loops that are short enough to optimise.
void findHotLoops(const llvm::Loop &loop, std::vector<HotLoop> &found) {
  size_t size = 0;
  bool isWritten = false;
  for (const llvm::BasicBlock *block : loop.blocks()) {
    size += block->size();
    isWritten = isWritten || llvm::any_of(*block, polls);
  }
  if (size > longestOptimised / 2)
    for (const llvm::Loop *inner : loop)
      findHotLoops(*inner, found);
  else if (isWritten)
    found.push_back({loop.getBlocks().vec(), size});
}

/// Among thousands of loops few can be hot, so only the largest are taken, up to a budget.
void outlineLoops(llvm::Function &function) {
  std::vector<HotLoop> loops;
  const llvm::DominatorTree dominators(function);
  const llvm::LoopInfo nests(dominators);
  for (const llvm::Loop *loop : nests)
    findHotLoops(*loop, loops);
  std::ranges::stable_sort(loops, std::greater(), &HotLoop::size);
  const llvm::CodeExtractorAnalysisCache analysis(function);
  size_t taken = 0;
  for (const HotLoop &loop : loops) {
    if ((taken += loop.size) > longestOptimised)
      break;
    if (llvm::Function *outlined = llvm::CodeExtractor(loop.blocks).extractCodeRegion(analysis))
      outlined->setLinkage(llvm::GlobalValue::ExternalLinkage);
  }
}

/// Even without optimisation, LLVM takes quadratic time in the length of a block, and in the number
/// of different reals in a function.
void avoidQuadraticCases(llvm::Function &function) {
  // This keeps the quadratic cost of each block small, while adding few branches.
  constexpr size_t longestBlock = 500;
  std::vector<llvm::Instruction *> cuts;
  for (llvm::BasicBlock &block : function) {
    size_t length = 0;
    for (llvm::Instruction &instruction : llvm::make_range(block.getFirstNonPHIIt(), block.end())) {
      if (++length % longestBlock == 0 &&
          !llvm::isa<llvm::AllocaInst, llvm::ExtractValueInst>(instruction))
        cuts.push_back(&instruction);
      for (llvm::Use &operand : instruction.operands())
        if (const auto *real = llvm::dyn_cast<llvm::ConstantFP>(operand))
          operand = new llvm::BitCastInst(
              llvm::ConstantInt::get(function.getContext(), real->getValue().bitcastToAPInt()),
              real->getType(), "", instruction.getIterator());
    }
  }
  for (llvm::Instruction *cut : llvm::reverse(cuts))
    cut->getParent()->splitBasicBlock(cut);
}

} // namespace

std::unique_ptr<llvm::Module> splitOffShortFunctions(llvm::Module &module) {
  llvm::SetVector<llvm::Function *> longOnes;
  for (llvm::Function &function : module)
    if (function.getInstructionCount() > longestOptimised)
      longOnes.insert(&function);
  if (longOnes.empty())
    return nullptr;
  llvm::DenseSet<const llvm::GlobalValue *> staying(longOnes.begin(), longOnes.end());
  for (llvm::Function *function : longOnes) {
    outlineLoops(*function);
    avoidQuadraticCases(*function);
  }
  // A function without a loop gains little from optimisation if its only caller is not optimised.
  for (llvm::Function &function : module) {
    auto *call =
        function.hasOneUse() ? llvm::dyn_cast<llvm::CallInst>(function.user_back()) : nullptr;
    if (call && call->getCalledFunction() == &function && longOnes.contains(call->getFunction()) &&
        llvm::none_of(llvm::instructions(function), polls))
      staying.insert(&function);
  }
  llvm::ValueToValueMapTy copies;
  std::unique_ptr<llvm::Module> shortOnes = llvm::CloneModule(
      module, copies, [&](const llvm::GlobalValue *value) { return !staying.contains(value); });
  for (llvm::Function &function : module)
    if (!staying.contains(&function))
      function.deleteBody();
  return shortOnes;
}

} // namespace qopt
