include "mlir/Pass/PassBase.td"

def BindParameters : Pass<"bind-parameters", "::mlir::ModuleOp"> {
  let summary = "Make the arguments of a circuit constant";
  let description = [{
    Replaces each argument that has a `pauli.value` attribute by that constant. Pruning and synthesis
    need values, while the simulator compiles a structure once for all of them.

    ```sh
    qopt-opt examples/ir/layer.mlir --bind-parameters
    ```
  }];
  let dependentDialects = ["::mlir::arith::ArithDialect"];
}
