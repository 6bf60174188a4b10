include "mlir/Pass/PassBase.td"

def Synthesize : Pass<"synthesize", "::mlir::ModuleOp"> {
  let summary = "Turn evolutions into CNOTs and rotations on the couplers of a device";
  let description = [{
    Adds a function of gates for each `pauli` function, whose coefficients must be constant. Rotations
    that one basis per qubit makes diagonal form a stage. For each stage, strategies compete to find a
    network of CNOTs in which each term's parity turns up, and the best by `optimize` wins. Routing is
    part of that search, which starts from what `layout` has recorded. A stage that recurs reuses its network, reversed.

    The result prepares the same state, but need not be the same unitary: on |+...+> the first network
    may start from any basis.

    ```sh
    qopt-opt examples/ir/layer.mlir --bind-parameters --attach-device=device=line:3 --synthesize
    ```
  }];
  let dependentDialects = ["::qopt::gate::GateDialect"];
  let options = [
    Option<"optimize", "optimize", "std::string", "\"gates\"", "gates, depth or fidelity">,
    Option<"effort", "effort", "double", "1", "Scales the budgets of the searches">,
    Option<"strategy", "strategy", "std::string", "", "Use this strategy only">,
    Option<"threads", "threads", "unsigned", "1", "The result does not depend on it">,
    ListOption<"alsoTry", "also-try", "std::string", "Strategies of plugins, which then compete too">];
}
