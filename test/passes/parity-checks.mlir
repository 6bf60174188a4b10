// RUN: qopt-opt %s --parity-checks --verify-diagnostics | FileCheck %s
// RUN: qopt-opt %s --parity-checks --attach-device=device=line:5 --synthesize=effort=0.01 --to-native \
// RUN:   --resynthesize-one-qubit --verify-circuit 2> /dev/null | FileCheck %s --check-prefix=GATES

// CHECK-LABEL: @two_splits
// CHECK: under ["Z0 Z1", "Z1 Z2"] {{.*}} guards ["Z0 Z1 Z2", "X0 X1 X2"]
// CHECK: under ["Z0 Z2"] {{.*}} guards ["Z0 Z1 Z2", "X0 X1 X2"]
// GATES: @two_splits.gates.native{{.*}}gate.verified
// GATES-COUNT-2: gate.measure_reset
// GATES-COUNT-5: gate.measure %
func.func @two_splits() -> !pauli.register<3> {
  %r = pauli.plus : !pauli.register<3>
  %c = arith.constant dense<[0.4, 1.0, -0.7]> : tensor<3xf64>
  %t = arith.constant 0.5 : f64
  // expected-remark @below {{2 splits guarded by Z0 Z1 Z2 and X0 X1 X2}}
  %0 = pauli.evolve %r under ["Z0 Z1", "Z0 Z2", "Z1 Z2"] weights %c by %t checks 2 : tensor<3xf64>, !pauli.register<3>
  return %0 : !pauli.register<3>
}

// CHECK-LABEL: @no_symmetry
// CHECK-NOT: guards
func.func @no_symmetry() -> !pauli.register<1> {
  %r = pauli.plus : !pauli.register<1>
  %c = arith.constant dense<[0.4, 1.0]> : tensor<2xf64>
  %t = arith.constant 0.5 : f64
  // expected-remark @below {{these terms have no symmetry to check}}
  %0 = pauli.evolve %r under ["X0", "Z0"] weights %c by %t checks 1 : tensor<2xf64>, !pauli.register<1>
  return %0 : !pauli.register<1>
}
