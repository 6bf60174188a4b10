include "mlir/Pass/PassBase.td"

def Layout : Pass<"layout", "::mlir::ModuleOp"> {
  let summary = "Choose where on the device the qubits start";
  let description = [{
    With `qubits`, logical qubit i starts on the i-th of them, which is recorded as `pauli.layout`. A
    function that has a layout keeps it. For any other, the pass looks for an embedding that needs no
    swap, anneals a few compact layouts and finds a long path of good couplers. It records them as
    `gate.candidates`. Which of those is best shows only once the terms are routed, so `synthesize`
    tries each.

    ```sh
    qopt-opt examples/ir/layer.mlir --bind-parameters --attach-device=device=line:3 --layout
    ```
  }];
  let dependentDialects = ["::qopt::gate::GateDialect"];
  let options = [
    ListOption<"qubits", "qubits", "unsigned", "Physical qubits">,
    Option<"threads", "threads", "unsigned", "1", "The result does not depend on it">];
}
