include "mlir/Pass/PassBase.td"

def InsertReferenceCounts : Pass<"insert-reference-counts", "::mlir::ModuleOp"> {
  let summary = "Make the ownership of objects explicit";
  let description = [{
    Adds `qopt.retain` and `qopt.release` from liveness, so that an object is freed right after its
    last use. A consuming use that is also the last one takes the reference over, which is what lets
    `a[i] = x` and `H = H + term` work in place.

    Functions borrow their arguments. A block with several predecessors must be reached by plain
    branches only, since a release on an edge goes at the start of the edge's target.

    ```sh
    qopt check examples/mis.qopt --dump-ir qopt 2>&1 >/dev/null | qopt-opt --insert-reference-counts
    ```
  }];
  let dependentDialects = ["::qopt::ir::QoptDialect"];
}
