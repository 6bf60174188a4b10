include "mlir/Pass/PassBase.td"

def GenerateCd : Pass<"generate-cd"> {
  let summary = "Derive the counterdiabatic terms, as plain evolutions";
  let description = [{
    Replaces each `pauli.counterdiabatic` by one evolution per step, under the strings of the gauge
    potential. With a `time`, each step is followed by its share of the two Hamiltonians.

    The strings depend on structure alone. Where the coefficients are constants, so are the new
    ones. Otherwise a `pauli.gauge` or `pauli.part` computes them for each call, so that new fields
    compile nothing.

    ```sh
    qopt-opt examples/ir/drive.mlir --generate-cd
    ```
  }];
  let dependentDialects = ["::mlir::arith::ArithDialect"];
}
