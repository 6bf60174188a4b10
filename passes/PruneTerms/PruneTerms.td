include "mlir/Pass/PassBase.td"

def PruneTerms : Pass<"prune-terms"> {
  let summary = "Drop terms whose rotation is small, and bound the error";
  let description = [{
    Drops each term c P of an evolution by t whose rotation angle 2 c t, reduced to [-pi, pi], is
    smaller in magnitude than the evolution's `prune` operand, or else than `threshold`. In a
    Trotter step the angle is 2 c t / steps, and a dropped term stays with coefficient 0, so that
    the others keep their order.

    A remark at each evolution names what was dropped. The function gets the attribute
    `pauli.error_bound`: its state is within that distance of the unpruned one, in the 2-norm and up
    to a global phase. A rotation by the angle a adds 2 sin(|a| / 4) to the bound.

    Only evolutions whose operands are all constant are pruned. For the others the simulator applies
    the same rule at run time.

    ```sh
    qopt-opt examples/ir/drive.mlir --prune-terms=threshold=0.05
    ```
  }];
  let options = [Option<"threshold", "threshold", "double", "0",
                        "The angle for evolutions that have no `prune` operand">];
}
