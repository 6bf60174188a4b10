#pragma once

#include "simulators/statevector/Kernel.h"

#include "mlir/IR/BuiltinOps.h"

#include <span>

namespace qopt {

/// Such as "rotate_f64x8x4_r1l0_r2l0". Distinct shapes have distinct names.
std::string kernelName(const KernelShape &shape);

/// One function per shape, in the `vector`, `arith`, `scf` and `llvm` dialects.
mlir::OwningOpRef<mlir::ModuleOp> emitKernels(std::span<const KernelShape> shapes,
                                              mlir::MLIRContext &context);

} // namespace qopt
