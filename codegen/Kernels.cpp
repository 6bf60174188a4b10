#include "codegen/Kernels.h"

#include "codegen/kernels/KernelBuilder.h"

namespace qopt {

std::string kernelName(const KernelShape &shape) {
  constexpr std::array kinds{"fill",           "scale",      "rotate", "inner_product",
                             "adjoint_rotate", "commutator", "phase",  "adjoint_phase",
                             "energy",         "seed"};
  std::string name = kinds[static_cast<size_t>(shape.kind)];
  name += shape.precision == Precision::Double ? "_f64x" : "_f32x";
  name += std::to_string(1U << shape.laneBits);
  name += "x" + std::to_string(1U << shape.registerBits);
  name +=
      std::array{"", "_i16", "_lookup", "_factored", "_stored"}[static_cast<size_t>(shape.table)];
  name += shape.isStateReal ? "_realstate" : "";
  name += shape.isSigned ? "_signed" : "";
  name += shape.isReal ? "_real" : "";
  name += shape.hasOneSum ? "_onesum" : "";
  name += shape.fetches > 0 ? "_ahead" + std::to_string(shape.fetches) : "";
  name += shape.fetchesTable ? "t" : "";
  for (size_t slot = 0; slot < shape.rotationCount; ++slot) {
    const auto [registerMask, laneMask, hasTwin, signMask] = shape.rotations[slot];
    name += shape.kind == KernelKind::Phase && slot < shape.rotationsBeforePhase ? "_before" : "_r";
    name += std::to_string(registerMask) + "l" + std::to_string(laneMask);
    name += shape.hasKnownSigns ? "s" + std::to_string(signMask) : "";
    name += hasTwin ? "t" : "";
  }
  return name;
}

mlir::OwningOpRef<mlir::ModuleOp> emitKernels(std::span<const KernelShape> shapes,
                                              mlir::MLIRContext &context) {
  context.loadDialect<mlir::arith::ArithDialect, mlir::func::FuncDialect, mlir::LLVM::LLVMDialect,
                      mlir::scf::SCFDialect, mlir::vector::VectorDialect>();
  mlir::OwningOpRef<mlir::ModuleOp> module =
      mlir::ModuleOp::create(mlir::UnknownLoc::get(&context));
  for (const KernelShape &shape : shapes) {
    if (shape.kind == KernelKind::Rotate || shape.kind == KernelKind::InnerProduct ||
        shape.kind == KernelKind::AdjointRotate)
      kernels::emitRotations(*module, shape);
    else if (shape.kind == KernelKind::Commutator)
      kernels::emitCommutator(*module, shape);
    else
      kernels::emitDiagonal(*module, shape);
  }
  return module;
}

} // namespace qopt
