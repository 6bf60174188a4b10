// IR that a pass does not understand is refused at its place, and never skipped.
// RUN: rm -rf %t && split-file %s %t && cd %t
// RUN: not qopt-opt loop.mlir --qopt-device=device=line:2 2>&1 | FileCheck %s --check-prefix=LOOP
// RUN: not qopt-opt loop.mlir --prune-terms 2>&1 | FileCheck %s --check-prefix=LOOP
// RUN: not qopt-opt loop.mlir --truncate-swap-layers 2>&1 | FileCheck %s --check-prefix=LOOP
// RUN: not qopt-opt loop.mlir --recover-rotations 2>&1 | FileCheck %s --check-prefix=LOOP
// RUN: not qopt-opt branch.mlir --cancel-cnots 2>&1 | FileCheck %s --check-prefix=BRANCH
// RUN: not qopt-opt branch.mlir --merge-rotations 2>&1 | FileCheck %s --check-prefix=BRANCH
// RUN: not qopt-opt branch.mlir --verify-circuit 2>&1 | FileCheck %s --check-prefix=BRANCH
// RUN: not qopt-opt blocks.mlir --cancel-cnots 2>&1 | FileCheck %s --check-prefix=BLOCKS
// RUN: not qopt-opt call.mlir --cancel-cnots 2>&1 | FileCheck %s --check-prefix=CALL
// RUN: not qopt-opt twice.mlir --cancel-cnots 2>&1 | FileCheck %s --check-prefix=TWICE
// RUN: not qopt-opt argument.mlir --cancel-cnots 2>&1 | FileCheck %s --check-prefix=ARGUMENT
// RUN: not qopt-opt computed.mlir --recover-rotations 2>&1 | FileCheck %s --check-prefix=COMPUTED
// RUN: not qopt-opt second.mlir --recover-rotations 2>&1 | FileCheck %s --check-prefix=SECOND
// RUN: not qopt-opt bits.mlir --recover-rotations 2>&1 | FileCheck %s --check-prefix=BITS
// RUN: not qopt-opt layout.mlir --recover-rotations 2>&1 | FileCheck %s --check-prefix=LAYOUT
// RUN: not qopt compile loop.mlir --device line:2 -o out 2>&1 | FileCheck %s --check-prefix=LOOP
// RUN: not qopt compile branch.mlir --device line:2 -o out 2>&1 | FileCheck %s --check-prefix=BRANCH
// RUN: not qopt compile twice.mlir --device line:2 -o out 2>&1 | FileCheck %s --check-prefix=TWICE
// RUN: not qopt compile second.mlir --device line:2 -o out 2>&1 | FileCheck %s --check-prefix=SECOND

// LOOP: error: 'scf.for' is not supported in a circuit
// BRANCH: branch.mlir:4:3: error: 'scf.if' is not supported in a circuit
// BLOCKS: blocks.mlir:3:3: error: 'cf.br' is not supported in a circuit
// CALL: call.mlir:4:8: error: 'func.call' is not supported in a circuit
// TWICE: twice.mlir:3:8: error: qubit 0 is taken twice
// ARGUMENT: argument.mlir:1:1: error: a function of gates has no arguments
// COMPUTED: computed.mlir:2:8: error: 'arith.mulf' is not supported in a circuit
// SECOND: second.mlir:3:8: error: a circuit must start one register
// BITS: bits.mlir:3:8: error: each bit must be 0 or 1
// LAYOUT: error: the layout lists 1 qubit, but the circuit has 2

//--- loop.mlir
func.func @f(%n: index) -> !pauli.register<2> {
  %c = arith.constant dense<1.0> : tensor<1xf64>
  %t = arith.constant 0.3 : f64
  %0 = pauli.plus : !pauli.register<2>
  %1 = scf.for %i = %n to %n step %n iter_args(%r = %0) -> !pauli.register<2> {
    %2 = pauli.evolve %r under ["Z0 Z1"] weights %c by %t : tensor<1xf64>, !pauli.register<2>
    scf.yield %2 : !pauli.register<2>
  }
  return %1 : !pauli.register<2>
}
//--- branch.mlir
func.func @f() {
  %a = gate.qubit 0
  %bit = gate.measure %a into 0
  scf.if %bit {
    %b = gate.qubit 1
    %other = gate.measure %b into 1
  }
  return
}
//--- blocks.mlir
func.func @f() {
  %a = gate.qubit 0
  cf.br ^next
^next:
  %bit = gate.measure %a into 0
  return
}
//--- call.mlir
func.func private @opaque(!gate.qubit) -> !gate.qubit
func.func @f() {
  %a = gate.qubit 0
  %b = func.call @opaque(%a) : (!gate.qubit) -> !gate.qubit
  return
}
//--- twice.mlir
func.func @f() {
  %a = gate.qubit 0
  %b = gate.qubit 0
  return
}
//--- argument.mlir
func.func @f(%q: !gate.qubit) {
  %a = gate.h %q
  return
}
//--- computed.mlir
func.func @f(%t: f64) {
  %u = arith.mulf %t, %t : f64
  %0 = pauli.plus : !pauli.register<1>
  %1 = pauli.gate %0 rz(%u) on [0] : !pauli.register<1>
  return
}
//--- second.mlir
func.func @f() {
  %0 = pauli.plus : !pauli.register<1>
  %1 = pauli.plus : !pauli.register<1>
  return
}
//--- bits.mlir
func.func @f() {
  %b = arith.constant dense<0.5> : tensor<1xf64>
  %0 = pauli.bits %b : tensor<1xf64> -> !pauli.register<1>
  return
}
//--- layout.mlir
func.func @f() attributes {pauli.layout = array<i32: 3>} {
  %0 = pauli.plus : !pauli.register<2>
  return
}
