include "mlir/Pass/PassBase.td"

def AttachDevice : Pass<"attach-device", "::mlir::ModuleOp"> {
  let summary = "Describe the target device in the module";
  let description = [{
    Loads a device as `--device` does, and stores its live qubits, couplers and errors as the attribute
    `gate.device`. Later passes read it there, so the module needs no other file.

    ```sh
    qopt-opt examples/ir/layer.mlir --bind-parameters --attach-device=device=line:3
    ```
  }];
  let dependentDialects = ["::qopt::gate::GateDialect"];
  let options = [Option<"device", "device", "std::string", "", "Such as line:5, or a device file">,
                 Option<"fractional", "fractional", "bool", "false", "Use IBM's rx and rzz">];
}
