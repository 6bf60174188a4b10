include "mlir/Pass/PassBase.td"

def CanonicalizeTerms : Pass<"canonicalize-terms"> {
  let summary = "Sort and merge the terms of each evolution";
  let description = [{
    Where an evolution's coefficients are constant, this orders its strings by degree and then
    lexicographically, adds up repeats, and removes the identity and terms whose coefficient is 0.
    An evolution left without terms is removed. The state changes by a global phase at most.

    A Trotterised evolution keeps its zero terms, because they take part in the order of its
    rotations. So do evolutions whose coefficients are arguments; the runtime records those in
    canonical form already. One that `trotterize` has ordered stays as it is.

    ```sh
    qopt-opt examples/ir/layer.mlir --bind-parameters --canonicalize-terms
    ```
  }];
}
