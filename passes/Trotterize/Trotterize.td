include "mlir/Pass/PassBase.td"

def Trotterize : Pass<"trotterize", "::mlir::ModuleOp"> {
  let summary = "Choose the product formula of each evolution whose terms do not commute";
  let description = [{
    Gives each such evolution a `pauli.sequence`: its terms in the order of one Trotter step. The
    simulators and synthesis both follow it. Order 1 goes through the terms once, and its error falls
    with the number of steps. Order 2 goes there and back with half the angles, and its error falls
    with their square. An evolution that has a sequence keeps it.

    ```sh
    qopt-opt examples/ir/drive.mlir --trotterize=order=2
    ```
  }];
  let options = [Option<"order", "order", "unsigned", "1", "1 or 2">];
}
