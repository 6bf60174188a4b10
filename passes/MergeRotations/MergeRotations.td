include "mlir/Pass/PassBase.td"

def MergeRotations : Pass<"merge-rotations", "::mlir::ModuleOp"> {
  let summary = "Add up rotations about one axis";
  let description = [{
    Merges two rotations of one kind on the same qubits if all between them commutes with them, and
    removes the result if it is a whole number of turns. In a native circuit, it leaves two apart
    whose sum the device would not take.

    ```sh
    qopt-opt examples/ir/gates.mlir --merge-rotations
    ```
  }];
}
