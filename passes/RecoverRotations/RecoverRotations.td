include "mlir/Pass/PassBase.td"

def RecoverRotations : Pass<"recover-rotations", "::mlir::ModuleOp"> {
  let summary = "Find the Pauli rotations that a circuit of gates stands for, and group those that commute";
  let description = [{
    Moves Clifford gates past the rotations wherever they then cancel, which undoes CNOT ladders, basis
    changes and routing swaps. Rotations that commute then share an evolution, so that synthesis and
    the simulators treat them as they would a program's. The pass proves that the new function
    prepares the state of the old one.

    ```sh
    qopt-translate examples/ir/ladder.qasm | qopt-opt --recover-rotations
    ```
  }];
  let dependentDialects = ["::mlir::arith::ArithDialect", "::qopt::gate::GateDialect"];
}
