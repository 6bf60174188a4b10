// RUN: qopt-opt %s --canonicalize --cse | FileCheck %s

// CHECK-LABEL: @gates
// CHECK-NEXT: %[[A:.*]] = gate.qubit 0
// CHECK-NEXT: %[[B:.*]] = gate.qubit 1
// CHECK-NEXT: %[[R0:.*]], %[[R1:.*]] = gate.rzz %[[B]], %[[A]] by <7.500000e-01>
// CHECK-NEXT: %[[C0:.*]], %[[C1:.*]] = gate.cx %[[R0]], %[[R1]]
// CHECK-NEXT: gate.cx %[[C1]], %[[C0]]
// CHECK-COUNT-2: gate.measure
func.func @gates() {
  %a = gate.qubit 0
  %b = gate.qubit 1
  %0 = gate.t %a
  %1 = gate.rx %0 by <0.0>
  %2 = gate.tdg %1
  %3:2 = gate.cz %2, %b
  %4:2 = gate.cz %3#1, %3#0
  %5:2 = gate.rzz %4#1, %4#0 by <0.5>
  %6:2 = gate.rzz %5#1, %5#0 by <0.25>
  %7:2 = gate.cx %6#0, %6#1
  %8:2 = gate.cx %7#1, %7#0
  %9 = gate.measure %8#0 into 0
  %10 = gate.measure %8#1 into 1
  return
}

// CHECK-LABEL: @register
// CHECK-NEXT: pauli.plus
// CHECK-NEXT: pauli.plus
// CHECK-NEXT: pauli.gate %{{.*}} h on [1]
// CHECK-NEXT: return
func.func @register(%c: tensor<1xf64>) -> (!pauli.register<2>, !pauli.register<2>) {
  %zero = arith.constant 0.0 : f64
  %other = pauli.plus : !pauli.register<2>
  %0 = pauli.plus : !pauli.register<2>
  %1 = pauli.gate %0 s on [0] : !pauli.register<2>
  %2 = pauli.evolve %1 under ["X0"] weights %c by %zero : tensor<1xf64>, !pauli.register<2>
  %3 = pauli.gate %2 ry(%zero) on [0] : !pauli.register<2>
  %4 = pauli.gate %3 sdg on [0] : !pauli.register<2>
  %5 = pauli.gate %4 h on [1] : !pauli.register<2>
  return %5, %other : !pauli.register<2>, !pauli.register<2>
}
