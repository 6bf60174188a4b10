// RUN: qopt-opt %s --prune-terms=threshold=0.1 --verify-diagnostics | FileCheck %s

// The angles are 0.04, 1 and 2 pi + 0.02, so the bound is 2 sin(0.01) + 2 sin(0.005).
// CHECK-LABEL: @by_threshold
// CHECK-SAME: pauli.error_bound = 0.0299996
// CHECK: under ["Z1"]
func.func @by_threshold(%r: !pauli.register<2>) -> !pauli.register<2> {
  %c = arith.constant dense<[0.04, 1.0, 6.303185307179586]> : tensor<3xf64>
  %t = arith.constant 0.5 : f64
  // expected-remark @below {{dropped 2 of 3 terms (Z0, Z0 Z1); the state changes by at most 0.0299996}}
  %0 = pauli.evolve %r under ["Z0", "Z1", "Z0 Z1"] weights %c by %t : tensor<3xf64>, !pauli.register<2>
  return %0 : !pauli.register<2>
}

// CHECK-LABEL: @own_angle_wins
// CHECK-NOT: error_bound
// CHECK: under ["Z0"] weights %{{[a-z_0-9]*}} by %{{[a-z_0-9]*}} :
func.func @own_angle_wins(%r: !pauli.register<1>) -> !pauli.register<1> {
  %c = arith.constant dense<0.04> : tensor<1xf64>
  %t = arith.constant 0.5 : f64
  %angle = arith.constant 0.01 : f64
  %0 = pauli.evolve %r under ["Z0"] weights %c by %t prune %angle : tensor<1xf64>, !pauli.register<1>
  return %0 : !pauli.register<1>
}

// CHECK-LABEL: @left_for_run_time
// CHECK: under ["Z0"] weights %{{.*}} by %arg1 prune %arg1
func.func @left_for_run_time(%r: !pauli.register<1>, %t: f64) -> !pauli.register<1> {
  %c = arith.constant dense<0.0> : tensor<1xf64>
  %0 = pauli.evolve %r under ["Z0"] weights %c by %t prune %t : tensor<1xf64>, !pauli.register<1>
  return %0 : !pauli.register<1>
}
