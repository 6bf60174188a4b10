include "mlir/Pass/PassBase.td"

def ParityChecks : Pass<"parity-checks"> {
  let summary = "Cut evolutions into splits, and guard each with the symmetries of the terms";
  let description = [{
    An evolution with `checks m` becomes m evolutions of about equal cost. Each gets `guards`: a
    string of Z and a string of X that commute with all terms, as far as there are any. A remark
    names them. Synthesis gives each guard an ancilla, which reads 1 after an error that
    anticommutes with it. The coefficients must be constant, and `prune` applied.

    ```sh
    qopt-opt examples/ir/layer.mlir --bind-parameters --parity-checks=splits=1
    ```
  }];
  let dependentDialects = ["::mlir::arith::ArithDialect"];
  let options = [Option<"splits", "splits", "unsigned", "0",
                        "For evolutions of several qubits that have no `checks`">];
}
