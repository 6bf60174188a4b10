// RUN: qopt-opt %s --prune-terms=threshold=0.1 --verify-diagnostics

func.func @overflow(%r: !pauli.register<1>) -> !pauli.register<1> {
  %c = arith.constant dense<1.0e300> : tensor<1xf64>
  %t = arith.constant 1.0e300 : f64
  // expected-error @below {{a rotation angle overflows}}
  // expected-note @below {{scale the Hamiltonian or the time down}}
  %0 = pauli.evolve %r under ["Z0"] weights %c by %t : tensor<1xf64>, !pauli.register<1>
  return %0 : !pauli.register<1>
}
