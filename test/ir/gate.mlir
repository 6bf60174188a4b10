// RUN: qopt-opt %s --split-input-file --verify-diagnostics | qopt-opt --split-input-file | FileCheck %s

// CHECK: gate.r %{{.*}} by <1.500000e+00> {axis = 2.500000e-01 : f64}
// CHECK: gate.rzz %{{.*}}, %{{.*}} by <5.000000e-01, 0: -1.000000e+00, 2: 3.000000e+00>
func.func @round_trip() {
  %a = gate.qubit 0
  %b = gate.qubit 7
  %0 = gate.r %a by <1.5> {axis = 0.25}
  %1:2 = gate.rzz %0, %b by <0.5, 2: 3.0, 0: -1.0>
  gate.measure %1#1 into 0
  return
}

// -----

func.func @cloned() {
  // expected-error @below {{used at most once}}
  %a = gate.qubit 0
  %0:2 = gate.cx %a, %a
  return
}
