include "mlir/Pass/PassBase.td"

def TruncateSwapLayers : Pass<"truncate-swap-layers", "::mlir::ModuleOp"> {
  let summary = "Keep the pairs that meet in the first layers of a swap network";
  let description = [{
    Lays the qubits out on a line for the first evolution that has constant ZZ terms, and records their
    order as `pauli.line`. From each evolution with such terms it then drops the pairs that are not
    neighbours within `layers` layers of odd-even swaps. Fields stay. A remark names what was dropped.

    `evolve ... with swap_layers` applies the same rule when a circuit is recorded, because the layout
    depends on the coefficients, and the simulator has to drop the same terms. In the slot
    `approximate`, this pass does it for a program that does not ask for it.

    ```sh
    qopt-opt examples/ir/layer.mlir --bind-parameters --truncate-swap-layers
    ```
  }];
  let dependentDialects = ["::mlir::arith::ArithDialect"];
  let options = [Option<"layers", "layers", "unsigned", "0", "Layers of swaps">,
                 Option<"layout", "layout", "std::string", "\"anneal\"", "anneal, sat or file">];
}
