#include "driver/OptMain.h"

#include "codegen/LowerQopt.h"
#include "driver/Pipeline.h"
#include "ir/gate/GateDialect.h"
#include "ir/pauli/PauliDialect.h"
#include "ir/qopt/QoptDialect.h"
#include "passes/Pipelines.h"

#include "mlir/Dialect/Arith/IR/Arith.h"
#include "mlir/Dialect/ControlFlow/IR/ControlFlow.h"
#include "mlir/Dialect/Func/IR/FuncOps.h"
#include "mlir/Dialect/LLVMIR/LLVMDialect.h"
#include "mlir/Dialect/SCF/IR/SCF.h"
#include "mlir/Dialect/Vector/IR/VectorOps.h"
#include "mlir/Tools/mlir-opt/MlirOptMain.h"

namespace qopt {

void registerDialects(mlir::DialectRegistry &registry) {
  registry.insert<gate::GateDialect, ir::QoptDialect, pauli::PauliDialect,
                  mlir::arith::ArithDialect, mlir::cf::ControlFlowDialect, mlir::func::FuncDialect,
                  mlir::LLVM::LLVMDialect, mlir::scf::SCFDialect, mlir::vector::VectorDialect>();
}

int optMain(int argc, char **argv) {
  mlir::DialectRegistry registry;
  registerDialects(registry);
  registerPassesAndPipelines();
  mlir::registerPass(createLowerQopt);
  return mlir::asMainReturnCode(mlir::MlirOptMain(argc, argv, "qopt's pass driver\n", registry));
}

} // namespace qopt
