include "mlir/Pass/PassBase.td"

def MergeRotations : Pass<"merge-rotations", "::mlir::ModuleOp"> {
  let summary = "Add up rotations about one axis";
  let description = [{
    Merges two rotations of a qubit about X, Y or Z if all between them commutes with them, and removes
    the result if it is a whole number of turns.
  }];
}
