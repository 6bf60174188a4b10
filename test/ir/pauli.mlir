// RUN: qopt-opt %s --split-input-file --verify-diagnostics | qopt-opt --split-input-file | FileCheck %s

// CHECK-LABEL: @round_trip
// CHECK: pauli.dicke 1 : !pauli.register<3>
// CHECK: under ["Z0 Z2", "X0"] weights %arg0 by %arg1 steps 2 prune %arg1
// CHECK: pauli.gate %{{.*}} rzz(%arg1) on [2, 0]
func.func @round_trip(%c: tensor<2xf64>, %t: f64) -> !pauli.register<3> {
  %0 = pauli.dicke 1 : !pauli.register<3>
  %1 = pauli.evolve %0 under ["Z2 Z0", "X0"] weights %c by %t steps 2 prune %t : tensor<2xf64>, !pauli.register<3>
  %2 = pauli.gate %1 rzz(%t) on [2, 0] : !pauli.register<3>
  return %2 : !pauli.register<3>
}

// -----

func.func @inexact(%r: !pauli.register<2>, %c: tensor<2xf64>, %t: f64) {
  // expected-error @below {{needs 'steps'}}
  %0 = pauli.evolve %r under ["Z0 Z1", "X0"] weights %c by %t : tensor<2xf64>, !pauli.register<2>
  return
}

// -----

func.func @too_wide(%r: !pauli.register<2>, %c: tensor<1xf64>, %t: f64) {
  // expected-error @below {{acts on qubit 2 of a register of 2}}
  %0 = pauli.evolve %r under ["Z2"] weights %c by %t : tensor<1xf64>, !pauli.register<2>
  return
}

// -----

func.func @miscounted(%r: !pauli.register<2>, %c: tensor<2xf64>, %t: f64) {
  // expected-error @below {{has 1 strings, but 2 coefficients}}
  %0 = pauli.evolve %r under ["Z1"] weights %c by %t : tensor<2xf64>, !pauli.register<2>
  return
}

// -----

func.func @cloned() {
  // expected-error @below {{used at most once}}
  %0 = pauli.plus : !pauli.register<1>
  %1 = pauli.gate %0 x on [0] : !pauli.register<1>
  %2 = pauli.gate %0 z on [0] : !pauli.register<1>
  return
}

// -----

func.func @same_qubit(%r: !pauli.register<2>) {
  // expected-error @below {{names qubit 1 twice}}
  %0 = pauli.gate %r cx on [1, 1] : !pauli.register<2>
  return
}
