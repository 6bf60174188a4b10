include "mlir/Pass/PassBase.td"

def CancelCnots : Pass<"cancel-cnots", "::mlir::ModuleOp"> {
  let summary = "Remove pairs of gates that undo each other";
  let description = [{
    Removes any gate of the table together with its inverse, if all between them commutes with them. The
    table tells what commutes: a CNOT does with what is diagonal in Z on its control and in X on its
    target. The search goes back at most 64 gates on a qubit.

    ```sh
    qopt-opt examples/ir/gates.mlir --cancel-cnots
    ```
  }];
}
