// A counterdiabatic drive, and then terms that do not commute, of which one is small.
func.func @drive() -> !pauli.register<2> {
  %fields = arith.constant dense<-1.0> : tensor<2xf64>
  %cost = arith.constant dense<[0.7, 0.01]> : tensor<2xf64>
  %time = arith.constant 0.5 : f64
  %0 = pauli.plus : !pauli.register<2>
  %1 = pauli.counterdiabatic %0 from ["X0", "X1"] weights %fields to ["Z0 Z1", "Z1"] weights %cost
      order 1 steps 2 : tensor<2xf64>, tensor<2xf64>, !pauli.register<2>
  %2 = pauli.evolve %1 under ["Z0 Z1", "X0"] weights %cost by %time steps 3 : tensor<2xf64>, !pauli.register<2>
  return %2 : !pauli.register<2>
}
