#include "codegen/Jit.h"

#include "codegen/CodeCache.h"
#include "codegen/LowerQopt.h"
#include "codegen/SplitLongFunctions.h"
#include "core/Diagnostic.h"
#include "runtime/primitives/Primitive.h"

#include "mlir/Conversion/FuncToLLVM/ConvertFuncToLLVMPass.h"
#include "mlir/Conversion/ReconcileUnrealizedCasts/ReconcileUnrealizedCasts.h"
#include "mlir/Conversion/SCFToControlFlow/SCFToControlFlow.h"
#include "mlir/Conversion/VectorToLLVM/ConvertVectorToLLVMPass.h"
#include "mlir/Target/LLVMIR/Dialect/Builtin/BuiltinToLLVMIRTranslation.h"
#include "mlir/Target/LLVMIR/Dialect/LLVMIR/LLVMToLLVMIRTranslation.h"
#include "mlir/Target/LLVMIR/Export.h"
#include "llvm/Bitcode/BitcodeWriter.h"
#include "llvm/ExecutionEngine/Orc/CompileUtils.h"
#include "llvm/ExecutionEngine/Orc/LLJIT.h"
#include "llvm/MC/TargetRegistry.h"
#include "llvm/Support/CommandLine.h"
#include "llvm/Support/TargetSelect.h"
#include "llvm/TargetParser/Host.h"

namespace qopt {
namespace {

namespace orc = llvm::orc;

void check(llvm::Error failure) {
  if (failure)
    throw Error("machine code could not be made: " + llvm::toString(std::move(failure)));
}

template <typename Value>
Value check(llvm::Expected<Value> result) {
  check(result.takeError());
  return std::move(*result);
}

void *runtimeAddress(llvm::StringRef symbol) {
  if (symbol == releaseSymbol)
    return reinterpret_cast<void *>(releaseObject);
  const Primitive *primitive =
      symbol.consume_front(runtimePrefix) ? findPrimitive(symbol) : nullptr;
  return primitive ? primitive->address : nullptr;
}

bool setUpLlvm() {
  // Kernels are written in the order that hides latency and fits the registers, which LLVM's
  // schedulers undo. They also take much of the time to compile.
  for (const char *name : {"enable-misched", "enable-post-misched"})
    if (llvm::cl::Option *option = llvm::cl::getRegisteredOptions().lookup(name))
      option->addOccurrence(0, name, "false");
  return !llvm::InitializeNativeTarget() && !llvm::InitializeNativeTargetAsmPrinter();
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

unsigned hostVectorBytes() {
  const llvm::StringMap<bool> features = llvm::sys::getHostCPUFeatures();
  return features.lookup("avx512f") ? 64 : features.lookup("avx") ? 32 : 16;
}

Jit::Jit(unsigned vectorBytes) {
  static const bool isReady = setUpLlvm();
  if (!isReady)
    throw Error("LLVM has no code generator for this processor");
  orc::JITTargetMachineBuilder target = check(orc::JITTargetMachineBuilder::detectHost());
  if (vectorBytes < 64 && target.getTargetTriple().isX86())
    target.getFeatures().AddFeature("avx512f", false);
  target.setCodeGenOptLevel(llvm::CodeGenOptLevel::Less);
  cache = std::make_unique<CodeCache>(target.getCPU() + target.getFeatures().getString());
  machine = check(target.createTargetMachine());
  engine = check(orc::LLJITBuilder().setJITTargetMachineBuilder(std::move(target)).create());
}

Jit::~Jit() = default;

std::vector<void *> Jit::compile(mlir::ModuleOp module, llvm::ArrayRef<std::string> names) {
  llvm::LLVMContext context;
  const std::unique_ptr<llvm::Module> code = translate(module, context);
  std::vector<std::string> imports;
  for (const llvm::Function &function : *code)
    if (function.isDeclaration())
      imports.push_back(function.getName().str());
  std::vector<Object> objects;
  const std::unique_ptr<llvm::Module> shortOnes = splitOffShortFunctions(*code);
  objects.push_back(objectOf(shortOnes ? *shortOnes : *code, *machine));
  if (shortOnes) {
    const std::unique_ptr<llvm::TargetMachine> quick(machine->getTarget().createTargetMachine(
        machine->getTargetTriple().str(), machine->getTargetCPU(),
        machine->getTargetFeatureString(), machine->Options, machine->getRelocationModel(),
        machine->getCodeModel(), llvm::CodeGenOptLevel::None, true));
    objects.push_back(objectOf(*code, *quick));
  }
  return link(objects, imports, names);
}

Jit::Object Jit::objectOf(llvm::Module &code, llvm::TargetMachine &generator) const {
  std::string bitcode;
  llvm::raw_string_ostream stream(bitcode);
  llvm::WriteBitcodeToFile(code, stream);
  return cache->get(bitcode, [&] { return check(orc::SimpleCompiler(generator)(code)); });
}

std::vector<void *> Jit::compileByName(llvm::function_ref<mlir::ModuleOp()> makeModule,
                                       llvm::ArrayRef<std::string> names) {
  const auto compileAfresh = [&] {
    llvm::LLVMContext context;
    return check(orc::SimpleCompiler(*machine)(*translate(makeModule(), context)));
  };
  Object object = cache->get(llvm::join(names, " "), compileAfresh);
  return link(object, {}, names);
}

std::unique_ptr<llvm::Module> Jit::translate(mlir::ModuleOp module,
                                             llvm::LLVMContext &context) const {
  mlir::registerBuiltinDialectTranslation(*module.getContext());
  mlir::registerLLVMDialectTranslation(*module.getContext());
  std::unique_ptr<llvm::Module> code = mlir::translateModuleToLLVMIR(module, context);
  if (!code)
    throw Error("machine code could not be made: the module is not in the llvm dialect");
  code->setDataLayout(engine->getDataLayout());
  // Errors unwind through compiled code.
  for (llvm::Function &function : *code)
    if (!function.isDeclaration())
      function.setUWTableKind(llvm::UWTableKind::Sync);
  return code;
}

std::vector<void *> Jit::link(llvm::MutableArrayRef<Object> objects,
                              llvm::ArrayRef<std::string> imports,
                              llvm::ArrayRef<std::string> names) {
  orc::SymbolMap runtime;
  for (const std::string &name : imports)
    if (void *address = runtimeAddress(name))
      runtime[engine->mangleAndIntern(name)] = {orc::ExecutorAddr::fromPtr(address),
                                                llvm::JITSymbolFlags::Callable};
  orc::JITDylib &library = llvm::cantFail(engine->createJITDylib(std::to_string(modulesAdded++)));
  if (!runtime.empty())
    check(library.define(orc::absoluteSymbols(std::move(runtime))));
  for (Object &object : objects)
    check(engine->addObjectFile(library, std::move(object)));
  std::vector<void *> functions;
  for (const std::string &name : names)
    functions.push_back(check(engine->lookup(library, name)).toPtr<void *>());
  return functions;
}

} // namespace qopt
