// RUN: qopt-opt %s --split-input-file --verify-diagnostics

func.func @f(%in: !pauli.register<2>, %t: f64, %a: tensor<2xf64>, %b: tensor<1xf64>) {
  // expected-error @below {{has 1 bits for 2 qubits}}
  %0 = pauli.bits %b : tensor<1xf64> -> !pauli.register<2>
  return
}

// -----

func.func @f(%in: !pauli.register<2>, %t: f64, %a: tensor<2xf64>, %b: tensor<1xf64>) {
  // expected-error @below {{has 3 ones for 2 qubits}}
  %0 = pauli.dicke 3 : !pauli.register<2>
  return
}

// -----

func.func @f(%in: !pauli.register<2>, %t: f64, %a: tensor<2xf64>, %b: tensor<1xf64>) {
  // expected-error @below {{has 1 strings, but 2 coefficients}}
  %0 = pauli.evolve %in under ["Z0"] weights %a by %t : tensor<2xf64>, !pauli.register<2>
  return
}

// -----

func.func @f(%in: !pauli.register<2>, %t: f64, %a: tensor<2xf64>, %b: tensor<1xf64>) {
  // expected-error @below {{acts on qubit 2 of a register of 2}}
  %0 = pauli.evolve %in under ["Z0", "Z2"] weights %a by %t : tensor<2xf64>, !pauli.register<2>
  return
}

// -----

func.func @f(%in: !pauli.register<2>, %t: f64, %a: tensor<2xf64>, %b: tensor<1xf64>) {
  // expected-error @below {{needs 'steps'}}
  %0 = pauli.evolve %in under ["Z0 Z1", "X0"] weights %a by %t : tensor<2xf64>, !pauli.register<2>
  return
}

// -----

func.func @f(%in: !pauli.register<2>, %t: f64, %a: tensor<2xf64>, %b: tensor<1xf64>) {
  // expected-error @below {{has a guard outside its register}}
  %0 = pauli.evolve %in under ["Z0", "Z1"] weights %a by %t guards ["Z5"] : tensor<2xf64>, !pauli.register<2>
  return
}

// -----

func.func @f(%in: !pauli.register<2>, %t: f64, %a: tensor<2xf64>, %b: tensor<1xf64>) {
  // expected-error @below {{each term equally often}}
  %0 = pauli.evolve %in under ["Z0 Z1", "X0"] weights %a by %t steps 1 {pauli.sequence = array<i32: 0, 1, 0>} : tensor<2xf64>, !pauli.register<2>
  return
}

// -----

func.func @f(%in: !pauli.register<2>, %t: f64, %a: tensor<2xf64>, %b: tensor<1xf64>) {
  // expected-error @below {{each term equally often}}
  %0 = pauli.evolve %in under ["Z0 Z1", "X0"] weights %a by %t steps 1 {pauli.sequence = array<i32: 0, 2>} : tensor<2xf64>, !pauli.register<2>
  return
}

// -----

func.func @f(%in: !pauli.register<2>, %t: f64, %a: tensor<2xf64>, %b: tensor<1xf64>) {
  // expected-error @below {{has more than 1000 steps}}
  %0 = pauli.counterdiabatic %in from ["X0", "X1"] weights %a to ["Z0"] weights %b order 1 steps 1001 : tensor<2xf64>, tensor<1xf64>, !pauli.register<2>
  return
}

// -----

func.func @f(%in: !pauli.register<2>, %t: f64, %a: tensor<2xf64>, %b: tensor<1xf64>) {
  // expected-error @below {{has 2 strings, but 1 coefficients}}
  %0 = pauli.counterdiabatic %in from ["X0", "X1"] weights %a to ["Z0", "Z1"] weights %b order 1 steps 2 : tensor<2xf64>, tensor<1xf64>, !pauli.register<2>
  return
}

// -----

func.func @f(%in: !pauli.register<2>, %t: f64, %a: tensor<2xf64>, %b: tensor<1xf64>) {
  // expected-error @below {{has 1 strings, but 2 coefficients}}
  %0 = pauli.gauge from ["X0"] weights %a to ["Z0"] weights %b order 1 at 0.5 : tensor<2xf64>, tensor<1xf64> -> tensor<1xf64>
  return
}

// -----

func.func @f(%in: !pauli.register<2>, %t: f64, %a: tensor<2xf64>, %b: tensor<1xf64>) {
  // expected-error @below {{one index per result}}
  %0 = pauli.part %a [0, 1] times 1.0 : tensor<2xf64> -> tensor<1xf64>
  return
}

// -----

func.func @f(%in: !pauli.register<2>, %t: f64, %a: tensor<2xf64>, %b: tensor<1xf64>) {
  // expected-error @below {{has the index 2}}
  %0 = pauli.part %a [2] times 1.0 : tensor<2xf64> -> tensor<1xf64>
  return
}

// -----

func.func @f(%in: !pauli.register<2>, %t: f64, %a: tensor<2xf64>, %b: tensor<1xf64>) {
  // expected-error @below {{expected 2 qubits, but has 1}}
  %0 = pauli.gate %in cx on [0] : !pauli.register<2>
  return
}

// -----

func.func @f(%in: !pauli.register<2>, %t: f64, %a: tensor<2xf64>, %b: tensor<1xf64>) {
  // expected-error @below {{needs an angle}}
  %0 = pauli.gate %in rx on [0] : !pauli.register<2>
  return
}

// -----

func.func @f(%in: !pauli.register<2>, %t: f64, %a: tensor<2xf64>, %b: tensor<1xf64>) {
  // expected-error @below {{takes no angle}}
  %0 = pauli.gate %in h(%t) on [0] : !pauli.register<2>
  return
}

// -----

func.func @f(%in: !pauli.register<2>, %t: f64, %a: tensor<2xf64>, %b: tensor<1xf64>) {
  // expected-error @below {{acts on qubit 2 of a register of 2}}
  %0 = pauli.gate %in h on [2] : !pauli.register<2>
  return
}

// -----

func.func @f(%in: !pauli.register<2>, %t: f64, %a: tensor<2xf64>, %b: tensor<1xf64>) {
  // expected-error @below {{names qubit 1 twice}}
  %0 = pauli.gate %in cz on [1, 1] : !pauli.register<2>
  return
}

// -----

func.func @f(%in: !pauli.register<2>, %t: f64, %a: tensor<2xf64>, %b: tensor<1xf64>) {
  // expected-error @below {{its register is used at most once}}
  %0 = pauli.gate %in x on [0] : !pauli.register<2>
  %1 = pauli.gate %in z on [0] : !pauli.register<2>
  return
}

// -----

func.func @f(%q: !gate.qubit) {
  // expected-error @below {{each of its qubits is used at most once}}
  %0:2 = gate.cx %q, %q
  return
}

// -----

func.func @f(%q: !gate.qubit) {
  // expected-error @below {{each of its qubits is used at most once}}
  %0 = gate.measure %q into 0
  %1 = gate.h %q
  return
}

// -----

func.func @f() {
  // expected-error @below {{maximum value is 4095}}
  %0 = gate.qubit 4096
  return
}

// -----

func.func @f(%q: !gate.qubit) {
  // expected-error @below {{non-negative}}
  %0 = gate.measure %q into -1
  return
}

// -----

// expected-error @below {{needs a gate on two qubits}}
module attributes {gate.device = #gate.target<"d" basis [rz] qubits [0] couplers []>} {}

// -----

// expected-error @below {{there is no gate 'u3'}}
module attributes {gate.device = #gate.target<"d" basis [u3] qubits [0] couplers []>} {}

// -----

// expected-error @below {{listed twice}}
module attributes {gate.device = #gate.target<"d" basis [cz] qubits [0, 0] couplers []>} {}

// -----

// expected-error @below {{joins two of the listed qubits}}
module attributes {gate.device = #gate.target<"d" basis [cz] qubits [0] couplers [0 1]>} {}

// -----

// expected-error @below {{expected a number from 0}}
module attributes {gate.device = #gate.target<"d" basis [cz] qubits [0(t1 -1.0)] couplers []>} {}

// -----

// expected-error @below {{expected a property}}
module attributes {gate.device = #gate.target<"d" basis [cz] qubits [0(colour 1.0)] couplers []>} {}
