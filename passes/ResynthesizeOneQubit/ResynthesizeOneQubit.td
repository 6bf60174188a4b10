include "mlir/Pass/PassBase.td"

def ResynthesizeOneQubit : Pass<"resynthesize-one-qubit", "::mlir::ModuleOp"> {
  let summary = "Rewrite each run of one-qubit gates in the device's gate set";
  let description = [{
    Multiplies each run out and emits at most two pulses for it. Z rotations are carried through
    diagonal gates, and on trapped ions into the axes of later pulses. A rotation by a parameter becomes
    a Z rotation.

    ```sh
    qopt-opt examples/ir/layer.mlir --bind-parameters --attach-device=device=line:3 --synthesize --to-native --resynthesize-one-qubit
    ```
  }];
}
