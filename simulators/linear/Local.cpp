#include "simulators/linear/Local.h"

#include "core/Evolution.h"

#include <cmath>

namespace qopt::linear {

Local matrixOf(Pauli letter) {
  return letter == Pauli::X   ? Local{0, 1, 1, 0}
         : letter == Pauli::Y ? Local{0, Complex(0, -1), Complex(0, 1), 0}
                              : Local{1, 0, 0, -1};
}

Local exponential(double x, double y, double z) {
  const double angle = checkedAngle(std::hypot(x, y, z));
  const double sine = angle == 0 ? 1 : std::sin(angle) / angle;
  return {Complex(std::cos(angle), -sine * z), Complex(-sine * y, -sine * x),
          Complex(sine * y, -sine * x), Complex(std::cos(angle), sine * z)};
}

Local scaled(Local matrix, Complex factor) {
  for (Complex &entry : matrix)
    entry *= factor;
  return matrix;
}

Local product(const Local &left, const Local &right) {
  return {left[0] * right[0] + left[1] * right[2], left[0] * right[1] + left[1] * right[3],
          left[2] * right[0] + left[3] * right[2], left[2] * right[1] + left[3] * right[3]};
}

Local adjointOf(const Local &matrix) {
  return {std::conj(matrix[0]), std::conj(matrix[2]), std::conj(matrix[1]), std::conj(matrix[3])};
}

} // namespace qopt::linear
