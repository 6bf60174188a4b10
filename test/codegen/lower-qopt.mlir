// RUN: qopt-opt %s --lower-qopt --split-input-file --verify-diagnostics | FileCheck %s

// CHECK-LABEL: func.func @element(%arg0: i64, %arg1: i64) -> f64
// CHECK: arith.cmpi uge, %arg1
// CHECK: call @qopt.fail_index
// CHECK: arith.mulf
// CHECK: call @qopt.real_arithmetic
func.func @element(%a: !qopt.array<f64>, %i: i64) -> f64 {
  %0 = qopt.element %a[%i] : !qopt.array<f64>
  %1 = qopt.checked mul %0, %0 : f64
  return %1 : f64
}

// -----

func.func @wrong_signature(%x: i64) {
  // expected-error @below {{needs a primitive 'sqrt' of signature ii}}
  %0 = qopt.primitive "sqrt"(%x) : (i64) -> i64
  return
}
