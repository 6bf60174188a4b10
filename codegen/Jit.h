#pragma once

#include "mlir/IR/BuiltinOps.h"
#include "mlir/Pass/PassManager.h"

namespace llvm {
class LLVMContext;
class MemoryBuffer;
class Module;
class TargetMachine;
namespace orc {
class LLJIT;
} // namespace orc
} // namespace llvm

namespace qopt {

class CodeCache;

/// Adds the passes that take `func`, `cf` and `arith` to the `llvm` dialect.
void addLoweringToLlvm(mlir::PassManager &passes);
/// Adds the passes that do the same for `vector` and `scf`. They go first.
void addVectorLowering(mlir::PassManager &passes);

/// The width of this processor's widest useful vector registers.
unsigned hostVectorBytes();

/// Turns modules into machine code for this processor, which stays valid for as long as it lives.
class Jit {
public:
  /// For vectors narrower than 64 bytes, it does without the registers that AVX-512 adds.
  explicit Jit(unsigned vectorBytes = 64);
  ~Jit();

  /// Compiles a module of the `llvm` dialect, links it to the runtime and finds the named
  /// functions. Modules do not see each other.
  std::vector<void *> compile(mlir::ModuleOp module, llvm::ArrayRef<std::string> names);
  /// The same for functions that call nothing, and whose names say all about them. Their module is
  /// made only if the cache lacks their code.
  std::vector<void *> compileByName(llvm::function_ref<mlir::ModuleOp()> makeModule,
                                    llvm::ArrayRef<std::string> names);

private:
  using Object = std::unique_ptr<llvm::MemoryBuffer>;

  Object objectOf(llvm::Module &code, llvm::TargetMachine &generator) const;
  std::unique_ptr<llvm::Module> translate(mlir::ModuleOp module, llvm::LLVMContext &context) const;
  std::vector<void *> link(llvm::MutableArrayRef<Object> objects,
                           llvm::ArrayRef<std::string> imports, llvm::ArrayRef<std::string> names);

  std::unique_ptr<llvm::TargetMachine> machine;
  std::unique_ptr<CodeCache> cache;
  std::unique_ptr<llvm::orc::LLJIT> engine;
  unsigned modulesAdded = 0;
};

} // namespace qopt
