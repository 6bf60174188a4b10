#pragma once

#include "mlir/IR/BuiltinOps.h"
#include "mlir/Pass/PassManager.h"

namespace qopt {

/// Adds the passes that take `func`, `cf` and `arith` to the `llvm` dialect.
void addLoweringToLlvm(mlir::PassManager &passes);
/// Adds the passes that do the same for `vector` and `scf`. They go first.
void addVectorLowering(mlir::PassManager &passes);

/// Turns a host program in the `llvm` dialect into object files for this processor.
std::vector<std::string> objectsOfProgram(mlir::ModuleOp module);
/// The same for kernels. For vectors narrower than 64 bytes, it does without the registers that
/// AVX-512 adds.
std::string objectOfKernels(mlir::ModuleOp module, unsigned vectorBytes);

} // namespace qopt
