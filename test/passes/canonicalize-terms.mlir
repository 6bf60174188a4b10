// RUN: qopt-opt %s --canonicalize-terms | FileCheck %s

// CHECK-LABEL: @merged
// CHECK: %[[C:.*]] = arith.constant dense<[2.000000e+00, 1.500000e+00]>
// CHECK: under ["Z1", "Z0 Z2"] weights %[[C]]
func.func @merged(%r: !pauli.register<3>, %t: f64) -> !pauli.register<3> {
  %c = arith.constant dense<[1.0, 2.0, 9.0, 0.5, 0.0]> : tensor<5xf64>
  %0 = pauli.evolve %r under ["Z2 Z0", "Z1", "I", "Z0 Z2", "Z0"] weights %c by %t : tensor<5xf64>, !pauli.register<3>
  return %0 : !pauli.register<3>
}

// CHECK-LABEL: @cancelled
// CHECK-NOT: pauli.evolve
// CHECK: return %arg0
func.func @cancelled(%r: !pauli.register<1>, %t: f64) -> !pauli.register<1> {
  %c = arith.constant dense<[1.0, -1.0]> : tensor<2xf64>
  %0 = pauli.evolve %r under ["X0", "X0"] weights %c by %t : tensor<2xf64>, !pauli.register<1>
  return %0 : !pauli.register<1>
}

// CHECK-LABEL: @arguments_keep_their_order
// CHECK: under ["Z1", "Z0"] weights %arg1
func.func @arguments_keep_their_order(%r: !pauli.register<2>, %c: tensor<2xf64>, %t: f64) -> !pauli.register<2> {
  %0 = pauli.evolve %r under ["Z1", "Z0"] weights %c by %t : tensor<2xf64>, !pauli.register<2>
  return %0 : !pauli.register<2>
}
