#include "ir/gate/GateDialect.h"
#include "ir/pauli/CircuitIr.h"
#include "mlir/Dialect/Arith/IR/Arith.h"
#include "passes/GateIr.h"
#include "passes/Passes.h"
#include "synthesis/Decompose.h"
#include "synthesis/Grouping.h"
#include "synthesis/Recovery.h"
#include "synthesis/verify/Verify.h"

namespace qopt {

#define GEN_PASS_DEF_RECOVERROTATIONS
#include "passes/Passes.h.inc"

namespace {

struct RecoverRotations : impl::RecoverRotationsBase<RecoverRotations> {
  using Base::Base;

  void runOnOperation() override {
    if (mlir::failed(forEachPauliFunction(getOperation(), recover)))
      signalPassFailure();
  }

  static void recover(mlir::func::FuncOp function) {
    std::vector<std::string> parameters;
    const synthesis::RotationList written = readRotations(function, parameters);
    if (written.ancillas > 0)
      throw Error("rotations cannot be recovered across parity checks");
    std::vector<Angle> scalars;
    Circuit circuit = synthesis::groupedCircuitOf(synthesis::recoverRotations(written), scalars);
    circuit.line = written.line;
    circuit.layout = written.layout;
    synthesis::verifyRotations(synthesis::rotationListOf(circuit, scalars, false),
                               synthesis::ladderCircuitOf(written));
    function.removeArgAttrsAttr();
    writeCircuit(function, circuit);
    writeScalars(function, scalars, parameters);
  }
};

} // namespace
} // namespace qopt
