// RUN: qopt-opt %s --truncate-swap-layers='layers=1 layout=file' --verify-diagnostics | FileCheck %s
// RUN: qopt-opt %s --truncate-swap-layers='layers=0 layout=sat' | FileCheck %s --check-prefix=SAT

// After one layer the line reads 1 0 3 2, so 0 has met 3 but not 2.
// CHECK: pauli.line = array<i32: 0, 1, 2, 3>
// CHECK: under ["Z2", "Z0 Z3", "Z1 Z2"]
// SAT: pauli.line = array<i32: {{3, 0, 2, 1|1, 2, 0, 3}}>
// SAT: under ["Z2", "Z0 Z2", "Z0 Z3", "Z1 Z2"]
func.func @cost(%r: !pauli.register<4>, %t: f64) -> !pauli.register<4> {
  %c = arith.constant dense<[1.0, 2.0, 3.0, 4.0]> : tensor<4xf64>
  // expected-remark @below {{dropped Z0 Z2}}
  %0 = pauli.evolve %r under ["Z2", "Z0 Z2", "Z0 Z3", "Z1 Z2"] weights %c by %t : tensor<4xf64>, !pauli.register<4>
  return %0 : !pauli.register<4>
}
