#include "codegen/Jit.h"

#include "codegen/CodeCache.h"
#include "codegen/Host.h"
#include "codegen/SplitLongFunctions.h"
#include "core/Diagnostic.h"

#include "mlir/Conversion/FuncToLLVM/ConvertFuncToLLVMPass.h"
#include "mlir/Conversion/ReconcileUnrealizedCasts/ReconcileUnrealizedCasts.h"
#include "mlir/Conversion/SCFToControlFlow/SCFToControlFlow.h"
#include "mlir/Conversion/VectorToLLVM/ConvertVectorToLLVMPass.h"
#include "mlir/Pass/Pass.h"
#include "mlir/Target/LLVMIR/Dialect/Builtin/BuiltinToLLVMIRTranslation.h"
#include "mlir/Target/LLVMIR/Dialect/LLVMIR/LLVMToLLVMIRTranslation.h"
#include "mlir/Target/LLVMIR/Export.h"
#include "llvm/Bitcode/BitcodeWriter.h"
#include "llvm/IR/LegacyPassManager.h"
#include "llvm/IR/Module.h"
#include "llvm/MC/TargetRegistry.h"
#include "llvm/Support/CommandLine.h"
#include "llvm/Support/TargetSelect.h"
#include "llvm/Target/TargetMachine.h"
#include "llvm/TargetParser/Host.h"

namespace qopt {
namespace {

[[noreturn]] void fail(const std::string &reason) {
  throw Error("machine code could not be made: " + reason);
}

bool setUpLlvm() {
  // Kernels are written in the order that hides latency and fits the registers, which LLVM's
  // schedulers undo. They also take much of the time to compile.
  for (const char *name : {"enable-misched", "enable-post-misched"})
    if (llvm::cl::Option *option = llvm::cl::getRegisteredOptions().lookup(name))
      option->addOccurrence(0, name, "false");
  return !llvm::InitializeNativeTarget() && !llvm::InitializeNativeTargetAsmPrinter();
}

std::unique_ptr<llvm::TargetMachine> generatorFor(llvm::CodeGenOptLevel level,
                                                  unsigned vectorBytes = 64) {
  static const bool isReady = setUpLlvm();
  const llvm::Triple triple(llvm::sys::getProcessTriple());
  std::string reason;
  const llvm::Target *target = llvm::TargetRegistry::lookupTarget(triple.str(), reason);
  if (!isReady || !target)
    fail("LLVM has no code generator for this processor");
  const std::string features =
      host().features + (vectorBytes < 64 && triple.isX86() ? ",-avx512f" : "");
  return std::unique_ptr<llvm::TargetMachine>(target->createTargetMachine(
      triple.str(), host().processor, features, {}, {}, {}, level, /*JIT=*/true));
}

std::unique_ptr<llvm::Module> translate(mlir::ModuleOp module, llvm::LLVMContext &context,
                                        const llvm::TargetMachine &generator) {
  mlir::registerBuiltinDialectTranslation(*module.getContext());
  mlir::registerLLVMDialectTranslation(*module.getContext());
  std::unique_ptr<llvm::Module> code = mlir::translateModuleToLLVMIR(module, context);
  if (!code)
    fail("the module is not in the llvm dialect");
  code->setDataLayout(generator.createDataLayout());
  // Errors unwind through compiled code.
  for (llvm::Function &function : *code)
    if (!function.isDeclaration())
      function.setUWTableKind(llvm::UWTableKind::Sync);
  return code;
}

std::string objectOf(llvm::Module &code, llvm::TargetMachine &generator) {
  llvm::SmallString<0> object;
  llvm::raw_svector_ostream stream(object);
  llvm::legacy::PassManager passes;
  llvm::MCContext *context = nullptr;
  if (generator.addPassesToEmitMC(passes, context, stream))
    fail("LLVM writes no object files for this processor");
  passes.run(code);
  return object.str().str();
}

/// A program that was only moved, or whose comments were edited, often has the same LLVM IR.
std::string cachedObjectOf(llvm::Module &code, llvm::TargetMachine &generator) {
  std::string bitcode;
  llvm::raw_string_ostream stream(bitcode);
  llvm::WriteBitcodeToFile(code, stream);
  return CodeCache("module").get(bitcode, [&] { return objectOf(code, generator); });
}

} // namespace

void addLoweringToLlvm(mlir::PassManager &passes) {
  passes.addPass(mlir::createConvertFuncToLLVMPass());
  passes.addPass(mlir::createReconcileUnrealizedCastsPass());
}

void addVectorLowering(mlir::PassManager &passes) {
  passes.addPass(mlir::createConvertVectorToLLVMPass());
  passes.addPass(mlir::createConvertSCFToCFPass());
}

std::vector<std::string> objectsOfProgram(mlir::ModuleOp module) {
  const auto generator = generatorFor(llvm::CodeGenOptLevel::Less);
  llvm::LLVMContext context;
  const std::unique_ptr<llvm::Module> code = translate(module, context, *generator);
  const std::unique_ptr<llvm::Module> shortOnes = splitOffShortFunctions(*code);
  if (!shortOnes)
    return {cachedObjectOf(*code, *generator)};
  return {cachedObjectOf(*shortOnes, *generator),
          cachedObjectOf(*code, *generatorFor(llvm::CodeGenOptLevel::None))};
}

std::string objectOfKernels(mlir::ModuleOp module, unsigned vectorBytes) {
  const auto generator = generatorFor(llvm::CodeGenOptLevel::Less, vectorBytes);
  llvm::LLVMContext context;
  return objectOf(*translate(module, context, *generator), *generator);
}

} // namespace qopt
