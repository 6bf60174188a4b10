include "mlir/Pass/PassBase.td"

def CancelCnots : Pass<"cancel-cnots", "::mlir::ModuleOp"> {
  let summary = "Remove pairs of gates that undo each other";
  let description = [{
    Removes two equal CNOTs, and likewise H, X and S gates, if all between them commutes with them. A
    CNOT commutes with what is diagonal in Z on its control and in X on its target. The search goes
    back at most 64 gates on a qubit.
  }];
}
