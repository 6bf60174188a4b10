// RUN: qopt-opt %s --bind-parameters | FileCheck %s --check-prefix=BOUND
// RUN: qopt-opt %s --bind-parameters --attach-device=device=line:3 --synthesize -o %t.gates
// RUN: FileCheck %s --check-prefix=GATES <%t.gates
// RUN: qopt-opt %t.gates --to-native --resynthesize-one-qubit --verify-circuit | FileCheck %s --check-prefix=NATIVE
// RUN: qopt-opt %t.gates --to-native --mlir-pass-statistics 2>&1 | FileCheck %s --check-prefix=COUNT
// RUN: not qopt-opt %t.gates --to-native --verify-circuit 2>&1 | FileCheck %s --check-prefix=ILLEGAL
// RUN: sed 's/0: 3.0/0: 3.1/' %t.gates | not qopt-opt --verify-circuit 2>&1 | FileCheck %s --check-prefix=WRONG
// RUN: not qopt-opt %s --bind-parameters --synthesize 2>&1 | FileCheck %s --check-prefix=NO-DEVICE
// RUN: not qopt-opt %s --attach-device=device=line:3 --synthesize 2>&1 | FileCheck %s --check-prefix=UNBOUND

// BOUND: @layer(%arg0: f64)
// BOUND-NEXT: arith.constant dense<[1.500000e+00, -2.500000e-01]>

// Qubit 2 shares a term with both others, so it goes in the middle.
// GATES: @layer.gates() attributes {gate.parameters = ["arg0"], gate.source = @layer
// GATES-COUNT-3: gate.h
// GATES-DAG: gate.rz %{{.*}} by <0.000000e+00, 0: 3.000000e+00>
// GATES-DAG: gate.rz %{{.*}} by <{{-?}}0.000000e+00, 0: -5.000000e-01>
// GATES-COUNT-3: gate.measure

// NATIVE: @layer.gates() {{.*}}gate.verified
// NATIVE: @layer.gates.native() attributes {gate.native, {{.*}}gate.source = @layer.gates, gate.verified}
// NATIVE-NOT: gate.{{h|cx}}
// NATIVE-COUNT-2: gate.cz
// NATIVE-NOT: gate.{{h|cx|cz}}

// COUNT: 2 two-qubit-gates
// ILLEGAL: error: 'line:3' does not take h on
// WRONG: error: the rotation about Z0 Z2 is not the one that was asked for
// NO-DEVICE: note: run attach-device first
// UNBOUND: note: run bind-parameters first
func.func @layer(%gamma: f64, %c: tensor<2xf64> {pauli.value = dense<[1.5, -0.25]> : tensor<2xf64>}) -> !pauli.register<3> {
  %0 = pauli.plus : !pauli.register<3>
  %1 = pauli.evolve %0 under ["Z0 Z2", "Z1 Z2"] weights %c by %gamma : tensor<2xf64>, !pauli.register<3>
  return %1 : !pauli.register<3>
}
