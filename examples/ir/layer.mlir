// One QAOA layer whose first angle is a parameter.
func.func @layer(%gamma: f64, %cost: tensor<4xf64> {pauli.value = dense<[1.5, -0.25, 0.01, 0.5]> : tensor<4xf64>})
    -> !pauli.register<3> {
  %beta = arith.constant -0.4 : f64
  %ones = arith.constant dense<1.0> : tensor<3xf64>
  %0 = pauli.plus : !pauli.register<3>
  %1 = pauli.evolve %0 under ["Z0 Z2", "Z1 Z2", "Z0 Z1", "Z0"] weights %cost by %gamma
      : tensor<4xf64>, !pauli.register<3>
  %2 = pauli.evolve %1 under ["X0", "X1", "X2"] weights %ones by %beta : tensor<3xf64>, !pauli.register<3>
  return %2 : !pauli.register<3>
}
