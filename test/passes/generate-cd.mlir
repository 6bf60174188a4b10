// RUN: qopt-opt %s --generate-cd | FileCheck %s

// With -X and 3 Z at the midpoint, the potential is 0.6 Y, and acts for pi^2 / 8.
// CHECK-LABEL: @folds_constants
// CHECK: %[[WEIGHTS:.*]] = arith.constant dense<{{0.6|0.59999|6.0+e-01}}
// CHECK: %[[TIME:.*]] = arith.constant 1.2337005
// CHECK: under ["Y0"] weights %[[WEIGHTS]] by %[[TIME]]
// CHECK-NEXT: return
func.func @folds_constants(%r: !pauli.register<1>) -> !pauli.register<1> {
  %a = arith.constant dense<-1.0> : tensor<1xf64>
  %b = arith.constant dense<3.0> : tensor<1xf64>
  %0 = pauli.counterdiabatic %r from ["X0"] weights %a to ["Z0"] weights %b order 1 steps 2
      : tensor<1xf64>, tensor<1xf64>, !pauli.register<1>
  return %0 : !pauli.register<1>
}

// CHECK-LABEL: @full_mode_with_arguments
// CHECK: %[[GAUGE:.*]] = pauli.gauge
// CHECK: under ["Y0 Z1", "Z0 Y1"] weights %[[GAUGE]] by {{.*}} prune %arg4
// CHECK: pauli.part %arg2 [0] times
// CHECK: under ["Z0 Z1"] weights {{.*}} by %arg3
// CHECK: pauli.part %arg1 [0, 2] times
// CHECK: under ["X0", "X1"]
// CHECK: under ["Z0"]
// CHECK: under ["Z0 Z1"]
// CHECK-NEXT: return
func.func @full_mode_with_arguments(%r: !pauli.register<2>, %a: tensor<3xf64>, %b: tensor<1xf64>,
                                    %time: f64, %cutoff: f64) -> !pauli.register<2> {
  %0 = pauli.counterdiabatic %r from ["X0", "Z0", "X1"] weights %a to ["Z0 Z1"] weights %b
      order 1 steps 2 time %time prune %cutoff : tensor<3xf64>, tensor<1xf64>, !pauli.register<2>
  return %0 : !pauli.register<2>
}
